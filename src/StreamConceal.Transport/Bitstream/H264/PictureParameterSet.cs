namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>The fields of a PPS (H.264 §7.3.2.2) that are needed to read and write the header of an I slice.</summary>
internal readonly record struct PictureParameterSet(
    int Id, int SequenceSetId, bool HasBottomFieldOrder, bool HasDeblockingControl, bool HasRedundantPictureCount)
{
    public const int MaxId = 255;

    /// <summary>Reads a whole NAL unit, header byte included. Slice groups fail, as FFmpeg cannot decode them.</summary>
    public static bool TryParse(ReadOnlySpan<byte> unit, out PictureParameterSet set)
    {
        BitReader bits = new(unit);
        bits.ReadBits(8);
        int id = bits.ReadUnsigned(MaxId);
        int sequenceSetId = bits.ReadUnsigned(SequenceParameterSet.MaxId);
        bits.ReadFlag(); // entropy coding mode
        bool hasBottomFieldOrder = bits.ReadFlag();
        bits.ReadUnsigned(0); // slice groups, less one
        bits.SkipCodes(2); // reference counts
        bits.ReadBits(3); // weighted prediction
        bits.SkipCodes(3); // quantizers
        bool hasDeblockingControl = bits.ReadFlag();
        bits.ReadFlag(); // constrained intra prediction
        set = new PictureParameterSet(id, sequenceSetId, hasBottomFieldOrder, hasDeblockingControl, bits.ReadFlag());
        return !bits.Failed;
    }

    /// <summary>
    /// Writes a set again under another id, in Annex B form. The target must be twice as long, and 8 bytes more.
    /// </summary>
    public static int WriteCopy(ReadOnlySpan<byte> unit, int id, Span<byte> target)
    {
        AnnexBUnits.StartCode.CopyTo(target);
        BitReader source = new(unit);
        BitWriter bits = new(target[AnnexBUnits.StartCode.Length..]);
        bits.WriteBits((int)source.ReadBits(8), 8);
        source.SkipCodes(1);
        bits.WriteUnsigned(id);
        while (!source.Failed)
        {
            bits.WriteFlag(source.ReadFlag());
        }

        bits.WriteBits(0, 7);
        return AnnexBUnits.StartCode.Length + bits.Length;
    }
}
