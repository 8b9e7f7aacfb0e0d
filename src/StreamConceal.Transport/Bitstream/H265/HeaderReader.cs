namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>Follows the parameter sets of a stream's base layer, and reads slice headers with them.</summary>
internal sealed class HeaderReader
{
    private readonly SequenceParameterSet?[] sequenceSets = new SequenceParameterSet?[SequenceParameterSet.MaxId + 1];
    private readonly PictureParameterSet?[] pictureSets = new PictureParameterSet?[PictureParameterSet.MaxId + 1];

    /// <summary>Takes note of an access unit's parameter sets, and returns the first slice header that can be read.</summary>
    /// <param name="accessUnit">In Annex B form.</param>
    /// <param name="slice">The NAL header of a slice, readable or not; zero if the unit has none.</param>
    /// <param name="withReferences">False to stop at the order count.</param>
    public SliceHeader? Read(ReadOnlySpan<byte> accessUnit, out NalHeader slice, bool withReferences = true)
    {
        slice = default;
        SliceHeader? first = null;
        foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(accessUnit))
        {
            NalHeader header = NalHeader.Of(unit);
            if (header.IsSlice)
            {
                slice = header;
                first ??= ReadSlice(unit, withReferences);
            }
            else if (header is { IsOfBaseLayer: true, IsCut: false })
            {
                Store(header.Type, unit);
            }
        }

        return first;
    }

    public void CopyFrom(HeaderReader other)
    {
        other.sequenceSets.CopyTo(sequenceSets, 0);
        other.pictureSets.CopyTo(pictureSets, 0);
    }

    private void Store(NalUnitType type, ReadOnlySpan<byte> unit)
    {
        if (type == NalUnitType.SequenceParameterSet && SequenceParameterSet.IdOf(unit) is { } id
            && sequenceSets[id]?.WasReadFrom(unit) != true)
        {
            sequenceSets[id] = SequenceParameterSet.Parse(unit) ?? sequenceSets[id];
        }
        else if (type == NalUnitType.PictureParameterSet && PictureParameterSet.TryParse(unit, out PictureParameterSet set))
        {
            pictureSets[set.Id] = set;
        }
    }

    /// <summary>Null also for a dependent slice segment, which says nothing of its picture.</summary>
    private SliceHeader? ReadSlice(ReadOnlySpan<byte> unit, bool withReferences)
    {
        NalHeader header = NalHeader.Of(unit);
        BitReader bits = new(unit);
        bits.ReadBits(16);
        bool isFirst = bits.ReadFlag();
        bits.ReadBits(header.IsRandomAccess ? 1 : 0); // no_output_of_prior_pics_flag
        if (pictureSets[bits.ReadUnsigned(PictureParameterSet.MaxId)] is not { } pictureSet
            || sequenceSets[pictureSet.SequenceSetId] is not { } sequence
            || (!isFirst && pictureSet.AllowsDependentSlices && bits.ReadFlag()))
        {
            return null;
        }

        bits.ReadIndex(isFirst ? 1 : sequence.TreeBlocks); // address
        bits.ReadBits(pictureSet.ExtraSliceHeaderBits);
        char type = "BPI"[bits.ReadUnsigned(2)];
        bits.ReadBits(pictureSet.HasOutputFlag ? 1 : 0);
        bits.ReadBits(sequence.HasSeparateColourPlanes ? 2 : 0);
        int orderLsb = (int)bits.ReadBits(header.IsIdr ? 0 : sequence.OrderBits);
        bool hasSets = withReferences && !header.IsIdr;
        ShortTermSet shortTerm = hasSets ? ReadShortTerm(ref bits, sequence.ShortTermSets) : default;
        LongTermSet longTerm = hasSets && sequence.AllowsLongTerm ? LongTermSet.Read(ref bits, sequence) : default;
        return bits.Failed ? null : new SliceHeader
        {
            Nal = header,
            Sequence = sequence,
            PictureSet = pictureSet,
            Type = type,
            OrderLsb = orderLsb,
            ShortTerm = shortTerm,
            LongTerm = longTerm,
        };
    }

    private static ShortTermSet ReadShortTerm(ref BitReader bits, ReadOnlySpan<ShortTermSet> listed)
    {
        if (!bits.ReadFlag())
        {
            return ShortTermSet.Read(ref bits, listed, isInSlice: true);
        }

        int index = bits.ReadIndex(listed.Length);
        return bits.Failed ? default : listed[index];
    }
}
