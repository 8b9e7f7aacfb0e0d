namespace StreamConceal.Transport.Bitstream.H265;

/// <summary>Follows an H.265 stream for the repair.</summary>
internal sealed class H265PictureSequence : IPictureSequence
{
    private readonly HeaderReader headers = new();
    private readonly PictureBuffer buffer = new();
    private readonly GapPlanner gaps;
    private State state = new() { HasEnded = true };

    public H265PictureSequence() => gaps = new GapPlanner(buffer);

    public PictureHeader? Read(ReadOnlySpan<byte> unit)
    {
        SliceHeader? read = headers.Read(unit, out state.Slice);
        bool hasOtherLayers = FindEnds(unit);
        if (read is not { } header)
        {
            return null;
        }

        state.Current = header;
        state.StartsSequence = header.Nal.IsRandomAccess && (state.HasEnded || header.Nal.Type != NalUnitType.Cra);
        SequenceParameterSet sequence = header.Sequence;
        return new PictureHeader
        {
            Type = header.Type,
            IsIdr = state.StartsSequence,
            IsSkipped = header.Nal.IsSkippedLeading && state.SkipsLeading,
            HasOtherLayers = hasOtherLayers,
            Unsupported = sequence.Unsupported,
            Width = sequence.Width,
            Height = sequence.Height,
            StatedInterval = sequence.FrameInterval,
            FramesAfterPrevious = state.StartsSequence ? null : gaps.FramesAfterPrevious(header),
        };
    }

    public ReadOnlySpan<byte> ParameterSetsOf(ReadOnlySpan<byte> unit)
    {
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit))
        {
            if (NalHeader.Of(nal).IsSlice && unit.Overlaps(nal, out int offset))
            {
                return unit[..(offset - AnnexBUnits.StartCode.Length)];
            }
        }

        return unit;
    }

    public void PlanStandIns(long timestamp, PossibleLoss loss, in FrameTiming timing, StandIns plan)
    {
        if (!state.StartsSequence)
        {
            gaps.Plan(state.Current, timestamp, loss.MaxPictures, timing, plan);
        }
    }

    public void NoteDecoded(long timestamp, bool resetsOrder, in FrameTiming timing)
    {
        // §8.1.3: the RASL pictures of a CRA that starts a sequence refer to pictures that were never there.
        state.SkipsLeading = state.Current.Nal.IsRandomAccess ? state.StartsSequence : state.SkipsLeading;
        state.HasEnded = state.EndsSequence;
        if (state.StartsSequence)
        {
            buffer.Clear();
        }

        gaps.NoteDecoded(state.Current, timestamp, timing);
    }

    public bool NoteUndecodable(long? timestamp, int headlessSliceHeader)
    {
        NalHeader seen = state.Slice.IsSlice
            ? state.Slice
            : new NalHeader((byte)headlessSliceHeader, (byte)(headlessSliceHeader >> 8));
        bool wasSent = seen.IsSlice && !(seen.IsSkippedLeading && state.SkipsLeading);
        state.SkipsLeading &= !wasSent || seen.IsLeading;
        if (wasSent && timestamp is long known)
        {
            gaps.NoteUndecodable(known, seen);
        }

        return wasSent;
    }

    public void PlanStandInsAhead(in FrameTiming timing, StandIns plan) => gaps.PlanAhead(state.Current, timing, plan);

    public void CopyFrom(IPictureSequence other)
    {
        H265PictureSequence source = (H265PictureSequence)other;
        headers.CopyFrom(source.headers);
        buffer.CopyFrom(source.buffer);
        gaps.CopyFrom(source.gaps);
        state = source.state;
    }

    /// <summary>Notes an end of sequence before or after the picture. Returns whether the unit has other layers.</summary>
    private bool FindEnds(ReadOnlySpan<byte> unit)
    {
        (bool isAfterSlice, bool hasOtherLayers, state.EndsSequence) = (false, false, false);
        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit))
        {
            NalHeader header = NalHeader.Of(nal);
            bool isEnd = header.Type is NalUnitType.EndOfSequence or NalUnitType.EndOfStream;
            isAfterSlice |= header.IsSlice;
            hasOtherLayers |= header.Second > 7 && header.Type < NalUnitType.VideoParameterSet;
            state.HasEnded |= isEnd && !isAfterSlice;
            state.EndsSequence |= isEnd && isAfterSlice;
        }

        return hasOtherLayers;
    }

    private struct State
    {
        public SliceHeader Current;
        public NalHeader Slice;

        /// <summary>No picture has come since the start, or since an end of sequence.</summary>
        public bool HasEnded;
        public bool StartsSequence;
        public bool EndsSequence;
        public bool SkipsLeading;
    }
}
