namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>The start of a slice segment header (H.265 §7.3.6.1): its picture's place, and the pictures that it keeps.</summary>
internal readonly struct SliceHeader
{
    /// <summary>Room for what <see cref="WriteEmptySlice"/> writes.</summary>
    public const int EmptySliceCapacity = 160;

    public NalHeader Nal { get; init; }

    public SequenceParameterSet Sequence { get; init; }

    public PictureParameterSet PictureSet { get; init; }

    /// <summary>'I', 'P' or 'B'.</summary>
    public char Type { get; init; }

    public int OrderLsb { get; init; }

    public ShortTermSet ShortTerm { get; init; }

    public LongTermSet LongTerm { get; init; }

    /// <summary>
    /// Writes a first slice that ends after its reference picture set, in Annex B form and marked as cut. It makes the
    /// decoder set up a frame in the place of one that was lost. Returns the length. <see cref="LongTerm"/> is left out:
    /// FFmpeg lets a short-term set keep any picture.
    /// </summary>
    public int WriteEmptySlice(Span<byte> target)
    {
        AnnexBUnits.StartCode.CopyTo(target);
        BitWriter bits = new(target[AnnexBUnits.StartCode.Length..]);
        bits.WriteBits(Nal.First | NalInfo.CutBit, 8);
        bits.WriteBits(Nal.Second, 8);
        bits.WriteFlag(true); // first in its picture
        bits.WriteBits(0, Nal.IsRandomAccess ? 1 : 0); // no_output_of_prior_pics_flag
        bits.WriteUnsigned(PictureSet.Id);
        bits.WriteBits(0, PictureSet.ExtraSliceHeaderBits);
        bits.WriteUnsigned(2); // I
        bits.WriteBits(1, PictureSet.HasOutputFlag ? 1 : 0);
        bits.WriteBits(0, Sequence.HasSeparateColourPlanes ? 2 : 0);
        if (!Nal.IsIdr)
        {
            bits.WriteBits(OrderLsb, Sequence.OrderBits);
            bits.WriteFlag(false); // not a set of the SPS
            ShortTerm.Write(ref bits, !Sequence.ShortTermSets.IsEmpty);
            bits.WriteBits(-1, !Sequence.AllowsLongTerm ? 0 : Sequence.LongTermPictures.IsEmpty ? 1 : 2); // no long-term ones
            bits.WriteBits(0, Sequence.AllowsTemporalMotion ? 1 : 0);
        }

        return AnnexBUnits.StartCode.Length + bits.Finish();
    }
}
