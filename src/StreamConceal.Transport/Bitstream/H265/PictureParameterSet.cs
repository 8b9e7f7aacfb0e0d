namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>The fields of a PPS (H.265 §7.3.2.3.1) that are needed to read and write the start of a slice header.</summary>
internal readonly record struct PictureParameterSet(
    int Id, int SequenceSetId, bool AllowsDependentSlices, bool HasOutputFlag, int ExtraSliceHeaderBits)
{
    public const int MaxId = 63;

    /// <summary>Reads a whole NAL unit, header included.</summary>
    public static bool TryParse(ReadOnlySpan<byte> unit, out PictureParameterSet set)
    {
        BitReader bits = new(unit);
        bits.ReadBits(16);
        set = new PictureParameterSet(
            bits.ReadUnsigned(MaxId),
            bits.ReadUnsigned(SequenceParameterSet.MaxId),
            bits.ReadFlag(),
            bits.ReadFlag(),
            (int)bits.ReadBits(3));
        return !bits.Failed;
    }
}
