using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Sources;

/// <summary>What a sender's datagrams hold.</summary>
internal enum FeedKind
{
    Unknown,
    RtpVideo,
    RtpMpegTs,
    RtpMpegPs,
    MpegTs,
    MpegPs,
    AnnexB,

    // Recognized only so that the refusal can name its cause.
    Srtp,
    RtpInterleaved,
    Vp8,
    Vp9,
    Av1,

    /// <summary>MP4, Matroska, FLV or AVI, which FFmpeg reads from a file.</summary>
    Container,
}

internal static class FeedKinds
{
    public static bool IsUsable(this FeedKind kind) => kind is > FeedKind.Unknown and < FeedKind.Srtp;

    public static string Describe(this FeedKind kind, VideoCodec codec = default) => kind switch
    {
        FeedKind.RtpVideo => $"{codec.Syntax.Name} in RTP",
        FeedKind.RtpMpegTs => "MPEG-TS in RTP",
        FeedKind.RtpMpegPs => "MPEG-PS in RTP",
        FeedKind.MpegTs => "MPEG-TS",
        FeedKind.MpegPs => "MPEG-PS",
        FeedKind.AnnexB => $"bare {codec.Syntax.Name}",
        FeedKind.Srtp => "encrypted RTP (SRTP); give its key with --srtp-key, or an SDP that has it with --sdp",
        FeedKind.Vp8 or FeedKind.Vp9 or FeedKind.Av1 =>
            $"{kind.ToString().ToUpperInvariant()}, which is not supported; set the sender to H.264 or H.265",
        FeedKind.Container => "MP4, Matroska, FLV or AVI, which is read only from a file; give its name, or send MPEG-TS",
        FeedKind.RtpInterleaved =>
            "H.264 in interleaved packetization mode 2, which is not supported; set the sender to mode 0 or 1",
        _ => "no H.264 or H.265",
    };
}
