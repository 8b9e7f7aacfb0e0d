namespace StreamConceal.Transport.Media;

/// <summary>What wraps the H.264, and so gives its timestamps and shows its losses.</summary>
internal enum VideoCarrier
{
    AnnexB,
    Rtp,
    MpegTs,
}
