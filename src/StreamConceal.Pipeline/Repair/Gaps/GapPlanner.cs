using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Gaps;

/// <summary>A reference picture that was lost whole, and the header that stands in for it.</summary>
internal readonly record struct Placeholder(SliceHeader Header, long Timestamp);

/// <summary>
/// Works out which reference pictures were lost before a picture. No single sign is enough: frame_num wraps and
/// restarts at an IDR, and timestamps also jump when a sender slows down. So the count of missing packets bounds
/// the number, frame_num gives it, and timestamps check it.
/// </summary>
internal sealed class GapPlanner(FrameClock clock)
{
    /// <summary>By this many frames into a gap the motion has faded, and the picture is just held.</summary>
    private const int MaxPlaceholders = 16;

    private readonly CodingPattern pattern = new();
    private readonly List<Placeholder> plan = new(MaxPlaceholders);
    private readonly List<(long Timestamp, NalHeader Header)> glimpsed = new(MaxPlaceholders);
    private (int FrameNumber, long Timestamp, int OrderLsb)? lastReference;

    /// <summary>Of the latest picture, if that was received.</summary>
    private SliceHeader? latest;
    private int mayBeLost;

    /// <summary>Takes note of pictures that may have been lost without a trace.</summary>
    public void NoteLoss(int pictures) => mayBeLost = (int)Math.Min(int.MaxValue / 2, (long)mayBeLost + pictures);

    /// <summary>Takes note of a picture of which something came, but too little to decode.</summary>
    public void NoteGlimpse(long? timestamp, NalHeader slice)
    {
        NoteLoss(1);
        if (timestamp is long known && slice.IsReference && glimpsed.Count < MaxPlaceholders)
        {
            glimpsed.Add((known, slice));
        }
    }

    /// <summary>Takes note of a decoded picture, received or not, before the clock does.</summary>
    public void NoteDecoded(in SliceHeader header, long timestamp, bool resetsNumbers, bool isPlaceholder)
    {
        latest = isPlaceholder ? null : header;
        if (header.IsIdr || resetsNumbers || isPlaceholder)
        {
            pattern.Break();
        }
        else
        {
            pattern.Add(Describe(header, timestamp));
        }

        if (header.IsReference)
        {
            lastReference = resetsNumbers ? (0, timestamp, 0) : (header.FrameNumber, timestamp, header.OrderLsb);
        }
    }

    /// <summary>The placeholders to decode before the picture with <paramref name="header"/>, in decoding order.</summary>
    public List<Placeholder> Plan(in SliceHeader header, long timestamp, in AccessUnitInfo info, bool reorders)
    {
        plan.Clear();
        bool trustsNumbers = info.LossIsInvisible && !header.Sequence.AllowsFrameNumberGaps;
        if ((mayBeLost > 0 || trustsNumbers) && !header.IsIdr && !info.FollowsRestart
            && lastReference is { } last && !(header.IsField && header.FrameNumber == last.FrameNumber))
        {
            int skipped = (header.FrameNumber - last.FrameNumber - 1) & ((1 << header.Sequence.FrameNumberBits) - 1);
            int limit = Math.Max(mayBeLost, trustsNumbers ? Math.Min(skipped, MaxPlaceholders) : 0);
            if (limit > 0)
            {
                Gap gap = new(header, timestamp, clock.Frames(timestamp - clock.Newest), skipped, limit);
                Fill(gap, reorders);
                pattern.Break();
            }
        }

        glimpsed.Clear();
        mayBeLost = 0;
        return plan;
    }

    /// <summary>
    /// The placeholder for a picture that came without its head, if it needs no later picture to be placed: in a stream
    /// of references only, right after a received one. An IDR is left to <see cref="Plan"/>, since it may change the format.
    /// </summary>
    public List<Placeholder> PlanGlimpsed(bool reorders)
    {
        plan.Clear();
        if (glimpsed is [(long timestamp, { Type: not NalUnitType.IdrSlice })] && latest is { IsField: false } template
            && !reorders && pattern.HasOnlyReferences && clock.Frames(timestamp - clock.Newest) == 1)
        {
            Add(new Gap(template, timestamp, Slot: 1, Skipped: 1, Limit: 1), timestamp, isIdr: false);
            glimpsed.Clear();
            mayBeLost--;
        }

        return plan;
    }

    private void Fill(in Gap gap, bool reorders)
    {
        if (gap.Slot > MaxPlaceholders + 1 && gap.Limit > MaxPlaceholders)
        {
            for (int slot = 1; slot <= MaxPlaceholders; slot++)
            {
                Add(gap, clock.Newest + (slot * clock.Interval), isIdr: false);
            }
        }
        else if (!reorders && pattern.HasOnlyReferences)
        {
            FillPlainSequence(gap);
        }
        else if (FindLostIdr(gap) is long idr)
        {
            Add(gap, idr, isIdr: true);
            FillReferences(gap with { Slot = clock.Frames(gap.Timestamp - idr) }, idr, gap.Header.FrameNumber - 1, reorders);
        }
        else if (gap.Skipped <= gap.Limit)
        {
            FillReferences(gap, clock.Newest, gap.Skipped, reorders);
        }
    }

    /// <summary>Each picture is a reference and is shown as it comes, so timestamps and frame_num count the same thing.</summary>
    private void FillPlainSequence(in Gap gap)
    {
        int byTime = clock.IsGiven ? Math.Clamp(gap.Slot - 1, 0, gap.Limit) : gap.Limit;
        int sinceIdr = gap.Header.FrameNumber;
        bool numbersAgree = ((byTime - gap.Skipped) & ((1 << gap.Header.Sequence.FrameNumberBits) - 1)) == 0;
        bool idrWasLost = !numbersAgree && sinceIdr > 0 && sinceIdr <= byTime;
        int count = Math.Min(MaxPlaceholders, numbersAgree || idrWasLost || gap.Skipped > gap.Limit ? byTime : gap.Skipped);
        if (!clock.IsGiven && idrWasLost)
        {
            count = Math.Min(MaxPlaceholders, sinceIdr);
        }

        for (int i = 0; i < count; i++)
        {
            long ticks = clock.IsGiven ? (gap.Timestamp - clock.Newest) * (i + 1) / (count + 1) : (i + 1) * clock.Interval;
            Add(gap, clock.Newest + ticks, idrWasLost && i == count - sinceIdr);
        }
    }

    /// <summary>An IDR restarts both frame_num and the order count, so they no longer fit the time that has passed.</summary>
    private long? FindLostIdr(in Gap gap)
    {
        foreach ((long timestamp, NalHeader slice) in glimpsed)
        {
            if (slice.Type == NalUnitType.IdrSlice && timestamp > clock.Newest)
            {
                return timestamp;
            }
        }

        SliceHeader header = gap.Header;
        bool hasOrder = header.Sequence.OrderType == 0;
        bool orderFits = !hasOrder || header.OrderSince(OrderAt(gap.Timestamp)) == 0;
        int framesSinceIdr = hasOrder ? header.OrderLsb / SliceHeader.OrderPerFrame : header.FrameNumber;
        bool couldFollowIdr = header.FrameNumber > 0 && header.FrameNumber <= gap.Limit && framesSinceIdr < gap.Slot;
        return couldFollowIdr && (!orderFits || gap.Skipped > gap.Limit)
            ? gap.Timestamp - (framesSinceIdr * clock.Interval)
            : null;
    }

    private void FillReferences(in Gap gap, long origin, int count, bool reorders)
    {
        Span<int> slots = stackalloc int[Math.Clamp(count, 0, MaxPlaceholders)];
        bool isB = gap.Header.Type == 'B';
        if (!pattern.TryGuess(new CodingPattern.Entry(gap.Slot, gap.Header.IsReference, isB), slots))
        {
            GuessSlots(slots, gap.Slot, reorders && isB, gap.Header.IsReference);
        }

        foreach ((long timestamp, NalHeader slice) in glimpsed)
        {
            if (slice.Type != NalUnitType.IdrSlice && !slots.IsEmpty)
            {
                int known = clock.Frames(timestamp - origin);
                slots[Nearest(slots, known)] = known;
            }
        }

        foreach (int slot in slots)
        {
            Add(gap, origin + (slot * clock.Interval), isIdr: false);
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
            IsReference = true,
            IsField = false,
            Type = '?',
            FrameNumber = isIdr ? 0 : lastReference.GetValueOrDefault().FrameNumber + 1,
            OrderLsb = isIdr ? 0 : OrderAt(timestamp),
        };
        lastReference = (header.FrameNumber, timestamp, header.OrderLsb);
        plan.Add(new Placeholder(header, timestamp));
    }

    private int OrderAt(long timestamp)
    {
        (_, long then, int order) = lastReference.GetValueOrDefault();
        return order + (SliceHeader.OrderPerFrame * clock.Frames(timestamp - then));
    }

    private CodingPattern.Entry Describe(in SliceHeader header, long timestamp) =>
        new(clock.Frames(timestamp - clock.Newest), header.IsReference, header.Type == 'B');

    /// <param name="Header">Of the picture after the gap.</param>
    /// <param name="Timestamp">Of that picture.</param>
    /// <param name="Slot">How many frames after the newest decoded picture it is shown.</param>
    /// <param name="Skipped">How many values of frame_num are missing before it, modulo their range.</param>
    /// <param name="Limit">How many pictures can have been lost.</param>
    private readonly record struct Gap(SliceHeader Header, long Timestamp, int Slot, int Skipped, int Limit);
}
