using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Sources;

/// <summary>What a sender's datagrams hold.</summary>
internal enum FeedKind
{
    Unknown,
    RtpVideo,
    RtpMpegTs,
    MpegTs,
    AnnexB,

    // Recognized only so that the refusal can name its cause.
    Srtp,
    RtpInterleaved,
}

internal static class FeedKinds
{
    public static bool IsUsable(this FeedKind kind) => kind is > FeedKind.Unknown and < FeedKind.Srtp;

    public static string Describe(this FeedKind kind, VideoCodec codec = default) => kind switch
    {
        FeedKind.RtpVideo => $"{codec.Syntax.Name} in RTP",
        FeedKind.RtpMpegTs => "MPEG-TS in RTP",
        FeedKind.MpegTs => "MPEG-TS",
        FeedKind.AnnexB => $"bare {codec.Syntax.Name}",
        FeedKind.Srtp => "encrypted RTP (SRTP), which is not supported; send plain RTP",
        FeedKind.RtpInterleaved =>
            "H.264 in interleaved packetization mode 2, which is not supported; set the sender to mode 0 or 1",
        _ => "no H.264 or H.265",
    };
}
