namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>
/// Works out which reference pictures were lost before a picture. No single sign is enough: frame_num wraps and
/// restarts at an IDR, and timestamps also jump when a sender slows down. So the count of missing packets bounds
/// the number, frame_num gives it, and timestamps check it.
/// </summary>
internal sealed class GapPlanner
{
    private readonly CodingPattern pattern = new();

    /// <summary>Reference pictures of which something came, but too little to decode.</summary>
    private readonly List<(long Timestamp, bool IsIdr)> undecodable = new(StandIns.Most);
    private (int FrameNumber, long Timestamp, int OrderLsb)? lastReference;
    private PictureCounter counter;
    private bool idrsAreLongTerm;

    /// <summary>Of the latest picture, if that was received.</summary>
    private SliceHeader? latest;

    /// <summary>How many frames after one picture the next in decoding order is shown, if their order counts say.</summary>
    public double? FramesBetween(in SliceHeader before, in SliceHeader header)
    {
        if (header.IsIdr || header.Sequence.OrderType != 0)
        {
            bool countsFrames = !header.IsIdr && header is { IsField: false, Sequence.OrderType: 2 } && pattern.HasOnlyReferences;
            return countsFrames ? (header.FrameNumber - before.FrameNumber) & ((1 << header.Sequence.FrameNumberBits) - 1) : null;
        }

        // Fields count by one, so their frames count by two.
        int order = header.OrderSince(before.OrderLsb);
        counter.NoteStep(header.Sequence.IsProgressive ? order : 2);
        return (double)order / counter.OrderStep;
    }

    public void NoteUndecodable(long timestamp, bool isIdr)
    {
        if (undecodable.Count < StandIns.Most)
        {
            undecodable.Add((timestamp, isIdr));
        }
    }

    public void NoteDecoded(in SliceHeader header, long timestamp, bool resetsNumbers, in FrameTiming timing)
    {
        latest = header;
        idrsAreLongTerm = header.IsIdr ? header.IsLongTerm : idrsAreLongTerm;
        if (header.IsIdr || resetsNumbers)
        {
            pattern.Break();
        }
        else
        {
            bool goesByOrder = timing.IsUneven && header.Sequence.OrderType == 0;
            int slot = goesByOrder ? counter.SlotByOrder(header) : timing.Frames(timestamp - timing.Newest);
            pattern.Add(new(slot, header.IsReference, header.Type == 'B'));
        }

        counter.NoteReceived(header, timestamp, resetsNumbers);
        if (header.IsReference)
        {
            lastReference = resetsNumbers ? (0, timestamp, 0) : (header.FrameNumber, timestamp, header.OrderLsb);
        }
    }

    /// <summary>Adds the stand-ins to decode before the picture with <paramref name="header"/>.</summary>
    public void Plan(in SliceHeader header, long timestamp, PossibleLoss loss, in FrameTiming timing, StandIns plan)
    {
        if (!header.IsIdr && lastReference is { } last && !(header.IsField && header.FrameNumber == last.FrameNumber))
        {
            int skipped = (header.FrameNumber - last.FrameNumber - 1) & ((1 << header.Sequence.FrameNumberBits) - 1);

            // Where gaps are allowed, one is a loss only if the picture is predicted from it (§8.2.5.2).
            bool trustsNumbers = loss.MayBeUncounted
                && (!header.Sequence.AllowsFrameNumberGaps
                || (header.FirstReferenceBack > 0 && header.FirstReferenceBack <= skipped));
            int limit = Math.Max(loss.MaxPictures, trustsNumbers ? Math.Min(skipped, StandIns.Most) : 0);
            if (limit > 0)
            {
                Gap gap = new(header, timestamp, timing.Frames(timestamp - timing.Newest), skipped, limit, timing, plan);
                Fill(timing.IsUneven ? MeasureByNumbers(gap) : gap);
                pattern.Break(1 + plan.Count);
            }
        }

        undecodable.Clear();
    }

    /// <summary>
    /// An undecodable picture can be placed at once in a stream of references only, right after a received one. An IDR
    /// is left to <see cref="Plan"/>, since it may change the format.
    /// </summary>
    public void PlanAhead(in FrameTiming timing, StandIns plan)
    {
        if (undecodable is [(long timestamp, false)] && latest is { IsField: false } template
            && !timing.Reorders && pattern.HasOnlyReferences && timing.Frames(timestamp - timing.Newest) == 1)
        {
            Add(new Gap(template, timestamp, Slot: 1, Skipped: 1, Limit: 1, timing, plan), timestamp, isIdr: false);
            pattern.Break();
            undecodable.Clear();
        }
    }

    public void CopyFrom(GapPlanner other)
    {
        pattern.CopyFrom(other.pattern);
        undecodable.Clear();
        undecodable.AddRange(other.undecodable);
        (lastReference, latest, counter, idrsAreLongTerm) =
            (other.lastReference, other.latest, other.counter, other.idrsAreLongTerm);
    }

    /// <summary>Counts the frames in the gap by their numbers, and stretches the interval so that time agrees.</summary>
    private Gap MeasureByNumbers(in Gap gap)
    {
        (long newest, int order) = counter.Newest;
        long elapsed = gap.Timestamp - newest;
        bool followsIdr = undecodable.Exists(static picture => picture.IsIdr)
            || counter.FollowsLostIdr(gap.Header, (double)elapsed / gap.Timing.Interval, gap.Skipped, gap.Limit);
        int slot = followsIdr ? FramesSinceIdr(gap.Header) + 1
            : gap.Header.Sequence.OrderType == 0 ? counter.SlotByOrder(gap.Header)
            : (Math.Min(gap.Skipped, gap.Limit) + 1) * pattern.FramesPerReference;
        long interval = slot != 0 && elapsed / slot > 0 ? elapsed / slot : gap.Timing.Interval;
        lastReference = (lastReference.GetValueOrDefault().FrameNumber, newest, order);
        return
            gap with { Slot = slot, FollowsIdr = followsIdr, Timing = gap.Timing with { Interval = interval, Newest = newest } };
    }

    /// <summary>
    /// Where the picture stands after its IDR, if that is recent. A disposable picture has the next reference's number.
    /// </summary>
    private int FramesSinceIdr(in SliceHeader header) => header.Sequence.OrderType == 0
        ? header.OrderLsb / counter.OrderStep
        : ((header.FrameNumber - 1) * pattern.FramesPerReference) + (header.IsReference ? pattern.FramesPerReference : 1);

    private void Fill(in Gap gap)
    {
        if (gap.Slot > StandIns.Most + 1 && gap.Limit > StandIns.Most)
        {
            for (int slot = 1; slot <= StandIns.Most; slot++)
            {
                Add(gap, gap.Timing.Newest + (slot * gap.Timing.Interval), isIdr: false);
            }
        }
        else if (!gap.Timing.Reorders && pattern.HasOnlyReferences)
        {
            FillPlainSequence(gap);
        }
        else if (FindLostIdr(gap) is long idr)
        {
            Add(gap, idr, isIdr: true);
            FillReferences(gap with { Slot = gap.Timing.Frames(gap.Timestamp - idr) }, idr, gap.Header.FrameNumber - 1);
        }
        else if (gap.Skipped <= gap.Limit)
        {
            FillReferences(gap, gap.Timing.Newest, gap.Skipped);
        }
    }

    /// <summary>Each picture is a reference and is shown as it comes, so timestamps and frame_num count the same thing.</summary>
    private void FillPlainSequence(in Gap gap)
    {
        int byTime = gap.Timing.IsGiven ? Math.Clamp(gap.Slot - 1, 0, gap.Limit) : gap.Limit;
        int sinceIdr = gap.Header.FrameNumber;
        bool numbersAgree = ((byTime - gap.Skipped) & ((1 << gap.Header.Sequence.FrameNumberBits) - 1)) == 0;
        bool idrWasLost = (gap.FollowsIdr ?? !numbersAgree) && sinceIdr > 0 && sinceIdr <= byTime;
        int count = Math.Min(StandIns.Most, numbersAgree || idrWasLost || gap.Skipped > gap.Limit ? byTime : gap.Skipped);
        if (!gap.Timing.IsGiven && idrWasLost)
        {
            count = Math.Min(StandIns.Most, sinceIdr);
        }

        for (int i = 0; i < count; i++)
        {
            long ticks = gap.Timing.IsGiven
                ? (gap.Timestamp - gap.Timing.Newest) * (i + 1) / (count + 1)
                : (i + 1) * gap.Timing.Interval;
            Add(gap, gap.Timing.Newest + ticks, idrWasLost && i == count - sinceIdr);
        }
    }

    /// <summary>An IDR restarts both frame_num and the order count, so they no longer fit the time that has passed.</summary>
    private long? FindLostIdr(in Gap gap)
    {
        foreach ((long timestamp, bool isIdr) in undecodable)
        {
            if (isIdr && timestamp > gap.Timing.Newest)
            {
                return timestamp;
            }
        }

        SliceHeader header = gap.Header;
        bool hasOrder = header.Sequence.OrderType == 0;

        // Without order counts, the references that frame_num shows as missing must fit into the time.
        bool orderFits = hasOrder
            ? header.OrderSince(OrderAt(gap.Timestamp, gap.Timing)) == 0
            : gap.Timing.Reorders || !gap.Timing.IsGiven || Math.Abs((gap.Slot / pattern.FramesPerReference) - gap.Skipped) <= 1;
        int framesSinceIdr = FramesSinceIdr(header);
        bool couldFollowIdr = header.FrameNumber > 0 && header.FrameNumber <= gap.Limit && framesSinceIdr < gap.Slot;
        return couldFollowIdr && (gap.FollowsIdr ?? (!orderFits || gap.Skipped > gap.Limit))
            ? gap.Timestamp - (framesSinceIdr * gap.Timing.Interval)
            : null;
    }

    private void FillReferences(in Gap gap, long origin, int count)
    {
        Span<int> slots = stackalloc int[Math.Clamp(count, 0, StandIns.Most)];
        bool isB = gap.Header.Type == 'B';
        if (!pattern.TryGuess(new CodingPattern.Entry(gap.Slot, gap.Header.IsReference, isB), slots))
        {
            GuessSlots(slots, gap.Slot, gap.Timing.Reorders && isB, gap.Header.IsReference);
        }

        foreach ((long timestamp, bool isIdr) in undecodable)
        {
            if (!isIdr && !slots.IsEmpty)
            {
                int known = gap.Timing.Frames(timestamp - origin);
                slots[Nearest(slots, known)] = known;
            }
        }

        foreach (int slot in slots)
        {
            Add(gap, origin + (slot * gap.Timing.Interval), isIdr: false);
        }
    }

    /// <summary>Without a precedent: spread evenly before a P-frame, and around a B-frame as in a pyramid.</summary>
    private static void GuessSlots(Span<int> slots, int next, bool nextIsB, bool nextIsReference)
    {
        for (int i = 0; i < slots.Length; i++)
        {
            slots[i] = next > 0 ? Math.Max(1, next * (i + 1) / (slots.Length + 1)) : Math.Min(-1, next + 1);
        }

        if (nextIsB && next > 0 && !slots.IsEmpty)
        {
            bool lostMiddleToo = !nextIsReference && slots.Length > 1;
            slots[lostMiddleToo ? ^2 : ^1] = next + (lostMiddleToo ? 3 : nextIsReference ? Math.Min(next, 2) : 1);
            slots[^1] = lostMiddleToo ? next + 1 : slots[^1];
        }
    }

    private static int Nearest(ReadOnlySpan<int> slots, int slot)
    {
        int nearest = 0;
        for (int i = 1; i < slots.Length; i++)
        {
            nearest = Math.Abs(slots[i] - slot) < Math.Abs(slots[nearest] - slot) ? i : nearest;
        }

        return nearest;
    }

    private void Add(in Gap gap, long timestamp, bool isIdr)
    {
        SliceHeader header = gap.Header with
        {
            IsIdr = isIdr,
            IsLongTerm = idrsAreLongTerm,
            IsReference = true,
            IsField = false,
            Type = '?',
            FrameNumber = isIdr ? 0 : lastReference.GetValueOrDefault().FrameNumber + 1,
            OrderLsb = isIdr ? 0 : OrderAt(timestamp, gap.Timing),
        };
        lastReference = (header.FrameNumber, timestamp, header.OrderLsb);
        latest = null;
        counter.NoteReference(header);
        Span<byte> unit = stackalloc byte[SliceHeader.EmptySliceCapacity];
        gap.Plan.Add(timestamp, unit[..header.WriteEmptySlice(unit)]);
    }

    private int OrderAt(long timestamp, in FrameTiming timing)
    {
        (_, long then, int order) = lastReference.GetValueOrDefault();
        return order + (counter.OrderStep * timing.Frames(timestamp - then));
    }

    /// <param name="Header">Of the picture after the gap.</param>
    /// <param name="Timestamp">Of that picture.</param>
    /// <param name="Slot">How many frames after the newest decoded picture it is shown.</param>
    /// <param name="Skipped">How many values of frame_num are missing before it, modulo their range.</param>
    /// <param name="Limit">How many pictures can have been lost.</param>
    /// <param name="Timing">The stream's time before the gap.</param>
    /// <param name="Plan">Receives the stand-ins.</param>
    /// <param name="FollowsIdr">Whether it hides an IDR, if that is settled already.</param>
    private readonly record struct Gap(
        SliceHeader Header, long Timestamp, int Slot, int Skipped, int Limit, FrameTiming Timing, StandIns Plan,
            bool? FollowsIdr = null);
}
