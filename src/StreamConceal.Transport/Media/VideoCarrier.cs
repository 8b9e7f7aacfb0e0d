namespace StreamConceal.Transport.Media;

/// <summary>What wraps the video, and so gives its timestamps and shows its losses.</summary>
internal enum VideoCarrier
{
    AnnexB,
    Rtp,

    /// <summary>PES packets, which an MPEG-PS has too.</summary>
    MpegTs,
}
