using System.Buffers;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Sdp;

/// <summary>Reads the audio parts of a session description.</summary>
internal static class SdpAudio
{
    /// <summary>The first track that we can carry. Each other one is added to <paramref name="leftOut"/>.</summary>
    public static AudioTrack? Choose(
        List<SdpSection> sections, SdpSecurity security, bool isVideoEncrypted, List<(string Track, string Reason)> leftOut)
    {
        AudioTrack? chosen = null;

        // In ONVIF, a track marked "sendonly" beside a video marked "recvonly" is the camera's loudspeaker.
        bool hasBackchannel = sections.Exists(section => section.Media == "video" && section.Attribute("recvonly") is not null);
        foreach (SdpSection section in sections.Where(section => section.Media == "audio"))
        {
            int[] types = hasBackchannel && section.Attribute("sendonly") is not null ? [] : [.. section.PayloadTypes];
            int usable = Array.FindIndex(types, type => Read(section, type) is not null);
            string? obstacle = usable < 0 ? "only AAC, Opus and G.711 are carried"
                : chosen is not null ? "only the first track is carried"
                : security.Problem(section) is { } locked ? $"it is {locked}"
                : (security.KeyOf(section) is not null) != isVideoEncrypted ? "only one of it and the video is encrypted"
                : null;
            if (obstacle is null)
            {
                chosen = SdpReader.Locate(Read(section, types[usable])!, section, types[usable], security);
            }
            else if (types.Length > 0)
            {
                leftOut.Add((section.Describe(types[Math.Max(0, usable)]), obstacle));
            }
        }

        return chosen;
    }

    private static AudioTrack? Read(SdpSection section, int payloadType)
    {
        (string name, int? rate, int? channels) = section.Encoding(payloadType);
        rate = rate >= 1000 ? rate : null;
        channels = Math.Max(channels ?? 1, 1);
        byte[] configuration = FromHex(section.Parameter(payloadType, "config") ?? "");
        switch (name)
        {
            case "PCMU" or "PCMA":
                AudioCodec codec = name == "PCMU" ? AudioCodec.MuLaw : AudioCodec.ALaw;
                return new AudioTrack(new AudioFormat(codec, rate ?? 8000, channels.Value, default), rate ?? 8000);
            case "OPUS":
                // RFC 7587 §7: always declared so, whatever is sent.
                return new AudioTrack(new AudioFormat(AudioCodec.Opus, 48_000, 2, default), 48_000);
            case "MPEG4-GENERIC" when AacConfiguration.Parse(configuration, channels.Value) is { } format:
                // Cameras that leave the lengths out use those of the mode AAC-hbr (RFC 3640 §3.3.6).
                int? size = Length("sizelength") is > 0 and var declared ? declared : null;
                AacPacking packing =
                    size is null ? new(13, 3, 3) : new(size.Value, Length("indexlength"), Length("indexdeltalength"));
                return new AudioTrack(format, rate ?? format.SampleRate) { Packing = packing };
            case "MP4A-LATM" when configuration is [0x40, 0, _, _, ..]:
                // One program, layer and frame; the AudioSpecificConfig starts at bit 15 (ISO 14496-3 §1.7.3).
                byte[] inner = [(byte)(configuration[2] >> 1), (byte)((configuration[2] << 7) | (configuration[3] >> 1))];
                return inner[0] >> 3 <= 4 && AacConfiguration.Parse(inner, channels.Value) is { } latm
                    ? new AudioTrack(latm, rate ?? latm.SampleRate)
                    : null;
            default:
                return null;
        }

        int Length(string key) => SdpSection.Number(section.Parameter(payloadType, key), 16) ?? 0;
    }

    private static byte[] FromHex(string text)
    {
        byte[] bytes = new byte[text.Length / 2];
        return Convert.FromHexString(text, bytes, out _, out _) == OperationStatus.Done ? bytes : [];
    }
}
