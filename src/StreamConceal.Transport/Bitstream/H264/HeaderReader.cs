namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>Follows the parameter sets of a stream, and reads slice headers with them.</summary>
internal sealed class HeaderReader
{
    private readonly SequenceParameterSet?[] sequenceSets = new SequenceParameterSet?[SequenceParameterSet.MaxId + 1];
    private readonly PictureParameterSet?[] pictureSets = new PictureParameterSet?[PictureParameterSet.MaxId + 1];

    /// <summary>Takes note of an access unit's parameter sets, and returns the first slice header that can be read.</summary>
    public SliceHeader? Read(ReadOnlySpan<byte> accessUnit) => Read(accessUnit, out _);

    /// <summary>Also gives the NAL header of a slice, readable or not; zero if the unit has none.</summary>
    public SliceHeader? Read(ReadOnlySpan<byte> accessUnit, out NalHeader slice)
    {
        slice = default;
        SliceHeader? first = null;
        foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(accessUnit))
        {
            NalHeader header = new(unit[0]);
            if (header.IsSlice)
            {
                slice = header;
                first ??= ReadSlice(unit);
            }
            else if (header is { Type: NalUnitType.SequenceParameterSet, IsCut: false }
                && SequenceParameterSet.TryParse(unit, out SequenceParameterSet sequence))
            {
                sequenceSets[sequence.Id] = sequence;
            }
            else if (header is { Type: NalUnitType.PictureParameterSet, IsCut: false }
                && PictureParameterSet.TryParse(unit, out PictureParameterSet picture))
            {
                pictureSets[picture.Id] = picture;
            }
        }

        return first;
    }

    public void CopyFrom(HeaderReader other)
    {
        other.sequenceSets.CopyTo(sequenceSets, 0);
        other.pictureSets.CopyTo(pictureSets, 0);
    }

    private SliceHeader? ReadSlice(ReadOnlySpan<byte> unit)
    {
        BitReader bits = new(unit);
        NalHeader header = new((byte)bits.ReadBits(8));
        int firstMacroblock = bits.ReadUnsigned(int.MaxValue);
        char type = "PBIPI"[bits.ReadUnsigned(9) % 5];
        if (pictureSets[bits.ReadUnsigned(PictureParameterSet.MaxId)] is not { } pictureSet
            || sequenceSets[pictureSet.SequenceSetId] is not { } sequence)
        {
            return null;
        }

        bool isIdr = header.Type == NalUnitType.IdrSlice;
        bits.ReadBits(sequence.HasSeparateColourPlanes ? 2 : 0);
        int frameNumber = (int)bits.ReadBits(sequence.FrameNumberBits);
        bool isField = !sequence.IsProgressive && bits.ReadFlag();
        bits.ReadBits(isField ? 1 : 0);
        bits.SkipCodes(isIdr ? 1 : 0);
        int orderLsb = (int)bits.ReadBits(sequence.OrderBits);
        return bits.Failed ? null : new SliceHeader
        {
            Sequence = sequence,
            PictureSet = pictureSet,
            IsIdr = isIdr,
            IsReference = header.IsReference,
            FirstMacroblock = firstMacroblock,
            Type = type,
            FrameNumber = frameNumber,
            IsField = isField,
            OrderLsb = orderLsb,
        };
    }
}
