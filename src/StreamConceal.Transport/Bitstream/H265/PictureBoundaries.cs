namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>H.265 §7.4.2.4.4, and where a picture's first slice is lost, what all its slices share (§7.4.7.1).</summary>
internal sealed class PictureBoundaries : IPictureBoundaries
{
    private readonly HeaderReader headers = new();
    private NalHeader? previous;
    private int? previousOrderLsb;

    public bool StartsMidPicture { get; private set; }

    public void Reset() => (previous, StartsMidPicture) = (null, false);

    public void CopyFrom(IPictureBoundaries other)
    {
        var from = (PictureBoundaries)other;
        (previous, previousOrderLsb, StartsMidPicture) = (from.previous, from.previousOrderLsb, from.StartsMidPicture);
    }

    public bool OpensPicture(ReadOnlySpan<byte> slice)
    {
        NalHeader header = NalHeader.Of(slice);
        StartsMidPicture = slice is [_, _, < 0x80, ..];
        bool opens = !StartsMidPicture || (previous is { } other && (other.Type, other.Second) != (header.Type, header.Second));
        previous = header;
        return opens;
    }

    public bool IsNumberedAnew(ReadOnlySpan<byte> units)
    {
        // A dependent slice segment has no order count, and leaves the last one standing.
        int? orderLsb = headers.Read(units, out _, withReferences: false)?.OrderLsb;
        bool differs = orderLsb is not null && previousOrderLsb is not null && orderLsb != previousOrderLsb;
        previousOrderLsb = orderLsb ?? (StartsMidPicture ? previousOrderLsb : null);
        return differs;
    }
}
