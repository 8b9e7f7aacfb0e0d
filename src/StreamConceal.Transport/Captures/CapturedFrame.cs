namespace StreamConceal.Transport.Captures;

/// <summary>One link-layer frame of a capture, timed from the Unix epoch.</summary>
internal readonly ref struct CapturedFrame(ReadOnlySpan<byte> bytes, int linkType, TimeSpan time)
{
    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    public int LinkType { get; } = linkType;

    public TimeSpan Time { get; } = time;
}
