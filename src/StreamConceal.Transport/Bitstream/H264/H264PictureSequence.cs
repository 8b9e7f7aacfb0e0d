namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>Follows an H.264 stream for the repair.</summary>
internal sealed class H264PictureSequence : IPictureSequence
{
    private readonly HeaderReader headers = new();
    private readonly GapPlanner gaps = new();
    private readonly byte[] guessedSet = new byte[(2 * HeaderReader.LongestSpareSet) + 8];
    private SliceHeader? current;
    private bool isGuessed;
    private NalHeader slice;

    public PictureHeader? Read(ReadOnlySpan<byte> unit)
    {
        SliceHeader? read = headers.Read(unit, out slice);
        isGuessed = read is { HasGuessedSets: true };
        if (read is not { } header)
        {
            return null;
        }

        double? frames = current is { } before ? gaps.FramesBetween(before, header) : null;
        current = header;
        return new PictureHeader
        {
            Type = header.Type,
            IsIdr = header.IsIdr,
            IsField = header.IsField,
            Width = 16 * header.Sequence.WidthInMacroblocks,
            Height = 16 * header.Sequence.HeightInMacroblocks,
            StatedInterval = header.Sequence.FrameInterval,
            FramesAfterPrevious = frames,
            HidesReordering = header.Sequence.HidesReordering,
            HasGuessedSets = header.HasGuessedSets,
        };
    }

    public ReadOnlySpan<byte> ParameterSetsOf(ReadOnlySpan<byte> unit)
    {
        if (isGuessed)
        {
            int id = current.GetValueOrDefault().PictureSet.Id;
            return guessedSet.AsSpan(0, PictureParameterSet.WriteCopy(headers.LatestPictureSet, id, guessedSet));
        }

        foreach (ReadOnlySpan<byte> nal in new AnnexBUnits(unit))
        {
            if (new NalHeader(nal[0]).IsSlice && unit.Overlaps(nal, out int offset))
            {
                return unit[..(offset - AnnexBUnits.StartCode.Length)];
            }
        }

        return unit;
    }

    public void PlanStandIns(long timestamp, PossibleLoss loss, in FrameTiming timing, StandIns plan) =>
        gaps.Plan(current.GetValueOrDefault(), timestamp, loss, timing, plan);

    public void NoteDecoded(long timestamp, bool resetsOrder, in FrameTiming timing) =>
        gaps.NoteDecoded(current.GetValueOrDefault(), timestamp, resetsOrder, timing);

    public bool NoteUndecodable(long? timestamp, int headlessSliceHeader)
    {
        NalHeader seen = slice.IsSlice ? slice : new NalHeader((byte)headlessSliceHeader);
        if (seen is { IsSlice: true, IsReference: true } && timestamp is long known)
        {
            gaps.NoteUndecodable(known, seen.Type == NalUnitType.IdrSlice);
        }

        return seen.IsSlice;
    }

    public void PlanStandInsAhead(in FrameTiming timing, StandIns plan) => gaps.PlanAhead(timing, plan);

    public void CopyFrom(IPictureSequence other)
    {
        H264PictureSequence source = (H264PictureSequence)other;
        headers.CopyFrom(source.headers);
        gaps.CopyFrom(source.gaps);
        (current, slice) = (source.current, source.slice);
    }
}
