namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>The start of a slice header (H.264 §7.3.3): enough to place its picture in the sequence.</summary>
internal readonly record struct SliceHeader
{
    /// <summary>Room for what <see cref="WriteEmptySlice"/> writes.</summary>
    public const int EmptySliceCapacity = 32;

    public SequenceParameterSet Sequence { get; init; }

    public PictureParameterSet PictureSet { get; init; }

    public bool IsIdr { get; init; }

    public bool IsReference { get; init; }

    public int FirstMacroblock { get; init; }

    /// <summary>'I', 'P' or 'B'.</summary>
    public char Type { get; init; }

    public int FrameNumber { get; init; }

    public bool IsField { get; init; }

    /// <summary>pic_order_cnt_lsb, where the SPS has order type 0.</summary>
    public int OrderLsb { get; init; }

    /// <summary>For an IDR, long_term_reference_flag.</summary>
    public bool IsLongTerm { get; init; }

    /// <summary>For a P slice, how many values of frame_num back its first reference lies; zero if that is long-term.</summary>
    public int FirstReferenceBack { get; init; }

    /// <summary>Its own picture parameter set never came, so it was read with the latest that did.</summary>
    public bool HasGuessedSets { get; init; }

    /// <summary>How many codes follow pic_order_cnt_lsb: deltas of the order count, and redundant_pic_cnt.</summary>
    public int CodesAfterOrder => (Sequence.HasOrderDeltas ? 1 : 0) + (PictureSet.HasRedundantPictureCount ? 1 : 0)
        + (!IsField && PictureSet.HasBottomFieldOrder && (Sequence.OrderType == 0 || Sequence.HasOrderDeltas) ? 1 : 0);

    /// <summary>The signed distance of <see cref="OrderLsb"/> from another such value, across a wrap (§8.2.1.1).</summary>
    public int OrderSince(int otherLsb) => (OrderLsb - otherLsb) << (32 - Sequence.OrderBits) >> (32 - Sequence.OrderBits);

    /// <summary>
    /// Writes an I slice with this header and no macroblocks, in Annex B form and marked as cut. It makes the decoder
    /// set up a frame in the place of one that was lost. Returns the length.
    /// </summary>
    public int WriteEmptySlice(Span<byte> target)
    {
        const int AllSlicesIntra = 7;
        AnnexBUnits.StartCode.CopyTo(target);
        BitWriter bits = new(target[AnnexBUnits.StartCode.Length..]);
        bits.WriteFlag(true);
        bits.WriteBits(IsReference ? 1 : 0, 2);
        bits.WriteBits((int)(IsIdr ? NalUnitType.IdrSlice : NalUnitType.Slice), 5);
        bits.WriteUnsigned(0); // first macroblock
        bits.WriteUnsigned(AllSlicesIntra);
        bits.WriteUnsigned(PictureSet.Id);
        bits.WriteBits(0, Sequence.HasSeparateColourPlanes ? 2 : 0);
        bits.WriteBits(FrameNumber, Sequence.FrameNumberBits);
        bits.WriteBits(0, Sequence.IsProgressive ? 0 : 1); // a frame, not a field
        WriteZeroCodes(ref bits, IsIdr ? 1 : 0); // idr_pic_id
        bits.WriteBits(OrderLsb, Sequence.OrderBits);
        WriteZeroCodes(ref bits, CodesAfterOrder);
        bits.WriteBits(IsIdr && IsLongTerm ? 1 : 0, IsIdr ? 2 : IsReference ? 1 : 0); // marking
        bits.WriteUnsigned(0); // slice_qp_delta
        if (PictureSet.HasDeblockingControl)
        {
            bits.WriteUnsigned(1); // off
        }

        return AnnexBUnits.StartCode.Length + bits.Finish();
    }

    private static void WriteZeroCodes(ref BitWriter bits, int count) => bits.WriteBits(-1, count);
}
