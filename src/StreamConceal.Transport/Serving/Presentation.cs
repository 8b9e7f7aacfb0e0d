using System.Net;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Transport.Serving;

/// <summary>A served stream as DESCRIBE gives it (RFC 2326 §C).</summary>
internal sealed record Presentation(ServedFormat Format, string Sdp)
{
    /// <summary>A track's URL ends in this and its number.</summary>
    public const string TrackPrefix = "trackID=";

    /// <param name="format">Of the stream.</param>
    /// <param name="keyframe">Its parameter sets are announced.</param>
    public static Presentation Of(ServedFormat format, ReadOnlySpan<byte> keyframe)
    {
        RtpSenderSettings video = new() { Codec = format.Codec, Destination = UdpAddress.From(new IPEndPoint(IPAddress.Any, 0)) };
        string sdp = SdpText.Describe(video, keyframe).Replace("m=video", "a=control:*\r\na=range:npt=now-\r\nm=video");
        sdp += $"a=control:{TrackPrefix}{ServedFormat.VideoTrack}\r\n";
        return new(format, format.Audio is { } audio
            ? $"{sdp}{Describe(audio)}a=control:{TrackPrefix}{ServedFormat.AudioTrack}\r\n"
            : sdp);
    }

    /// <summary>RFC 3640 §4.1, RFC 7587 §7 and RFC 3551 §4.5.14.</summary>
    private static string Describe(AudioFormat audio)
    {
        (string encoding, string? parameters) = audio.Codec switch
        {
            AudioCodec.Aac => (
                $"MPEG4-GENERIC/{audio.SampleRate}/{audio.Channels}",
                "streamtype=5;profile-level-id=1;mode=AAC-hbr;sizelength=13;indexlength=3;indexdeltalength=3;"
                + $"config={Convert.ToHexString(audio.Configuration.Span)}"),
            AudioCodec.Opus => ("opus/48000/2", $"sprop-stereo={audio.Channels - 1}"),
            _ => ($"{(audio.Codec == AudioCodec.ALaw ? "PCMA" : "PCMU")}/{audio.SampleRate}/{audio.Channels}", null),
        };
        int type = AudioPacketizer.PayloadTypeOf(audio);
        return $"m=audio 0 RTP/AVP {type}\r\na=rtpmap:{type} {encoding}\r\n"
            + (parameters is null ? string.Empty : $"a=fmtp:{type} {parameters}\r\n");
    }
}
