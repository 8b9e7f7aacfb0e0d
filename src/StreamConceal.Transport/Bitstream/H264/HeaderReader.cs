namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>Follows the parameter sets of a stream, and reads slice headers with them.</summary>
internal sealed class HeaderReader
{
    /// <summary>A longer picture parameter set is not kept to stand in for a lost one.</summary>
    public const int LongestSpareSet = 256;

    private readonly SequenceParameterSet?[] sequenceSets = new SequenceParameterSet?[SequenceParameterSet.MaxId + 1];
    private readonly PictureParameterSet?[] pictureSets = new PictureParameterSet?[PictureParameterSet.MaxId + 1];
    private readonly byte[] latestSet = new byte[LongestSpareSet];
    private int latestSetLength;

    /// <summary>The latest picture parameter set whose sequence parameter set came too.</summary>
    public ReadOnlySpan<byte> LatestPictureSet => latestSet.AsSpan(0, latestSetLength);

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
                latestSetLength = sequenceSets[picture.SequenceSetId] is not null && unit.TryCopyTo(latestSet)
                    ? unit.Length
                    : latestSetLength;
            }
        }

        return first;
    }

    public void CopyFrom(HeaderReader other)
    {
        other.sequenceSets.CopyTo(sequenceSets, 0);
        other.pictureSets.CopyTo(pictureSets, 0);
        other.LatestPictureSet.CopyTo(latestSet);
        latestSetLength = other.latestSetLength;
    }

    private SliceHeader? ReadSlice(ReadOnlySpan<byte> unit)
    {
        BitReader bits = new(unit);
        NalHeader header = new((byte)bits.ReadBits(8));
        int firstMacroblock = bits.ReadUnsigned(int.MaxValue);
        char type = "PBIPI"[bits.ReadUnsigned(9) % 5];
        int id = bits.ReadUnsigned(PictureParameterSet.MaxId);

        // Some encoders give the same sets new ids at each IDR, so one lost with its sets would cost all up to the next.
        bool isGuess = pictureSets[id] is not { } own || sequenceSets[own.SequenceSetId] is null;
        PictureParameterSet pictureSet = pictureSets[id].GetValueOrDefault();
        if ((isGuess && !PictureParameterSet.TryParse(LatestPictureSet, out pictureSet))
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
        SliceHeader slice = new()
        {
            Sequence = sequence,
            PictureSet = pictureSet with { Id = id },
            HasGuessedSets = isGuess,
            IsIdr = isIdr,
            IsReference = header.IsReference,
            FirstMacroblock = firstMacroblock,
            Type = type,
            FrameNumber = frameNumber,
            IsField = isField,
            OrderLsb = orderLsb,
        };
        return bits.Failed ? null : ReadReferences(ref bits, slice);
    }

    /// <summary>§7.3.3.1 and §7.3.3.3, as far as they matter to a gap. A slice that is cut here is still of use.</summary>
    private static SliceHeader ReadReferences(ref BitReader bits, in SliceHeader slice)
    {
        bits.SkipCodes(slice.CodesAfterOrder);
        if (slice.Type != 'P')
        {
            return slice with { IsLongTerm = slice.IsIdr && (bits.ReadBits(2) & 1) != 0 };
        }

        bits.SkipCodes(bits.ReadFlag() ? 1 : 0); // num_ref_idx_l0_active_minus1
        int back = !bits.ReadFlag() ? 1 : bits.ReadUnsigned(3) == 0 ? bits.ReadUnsigned(ushort.MaxValue) + 1 : 0;
        return slice with { FirstReferenceBack = slice.IsField ? (back + 1) / 2 : back };
    }
}
