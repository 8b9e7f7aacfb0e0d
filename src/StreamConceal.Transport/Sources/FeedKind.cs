namespace StreamConceal.Transport.Sources;

/// <summary>What a sender's datagrams hold.</summary>
internal enum FeedKind
{
    Unknown,
    RtpH264,
    RtpMpegTs,
    MpegTs,
    AnnexB,

    // Recognized only so that the refusal can name its cause.
    H265,
    Srtp,
    RtpInterleaved,
}

internal static class FeedKinds
{
    public static bool IsUsable(this FeedKind kind) => kind is > FeedKind.Unknown and < FeedKind.H265;

    public static string Describe(this FeedKind kind) => kind switch
    {
        FeedKind.RtpH264 => "H.264 in RTP",
        FeedKind.RtpMpegTs => "MPEG-TS in RTP",
        FeedKind.MpegTs => "MPEG-TS",
        FeedKind.AnnexB => "bare H.264",
        FeedKind.H265 => "H.265, which is not supported; set the sender to H.264",
        FeedKind.Srtp => "encrypted RTP (SRTP), which is not supported; send plain RTP",
        FeedKind.RtpInterleaved =>
            "H.264 in interleaved packetization mode 2, which is not supported; set the sender to mode 0 or 1",
        _ => "no H.264",
    };
}
