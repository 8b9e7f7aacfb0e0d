using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Sequencing;

/// <summary>
/// Learns a stream's frame interval, and gives a timestamp to each picture that has none, or one that is stuck.
/// </summary>
internal sealed class FrameClock
{
    private const long DefaultInterval = AccessUnit.ClockRate / 25;
    private const long ShortestInterval = AccessUnit.ClockRate / 240;

    /// <summary>For this many frames after one that was a quarter of an interval off, the times count as uneven.</summary>
    private const int UnevenFor = 300;

    private readonly long[] recentIntervals = new long[15];

    /// <summary>The times of received frames that others may still overtake, in rising order.</summary>
    private readonly List<long> unsorted = [];
    private State state;

    /// <summary>Its interval is the median of those seen lately, else what the parameter sets state.</summary>
    public FrameTiming Timing { get; private set; } = new() { Interval = DefaultInterval };

    /// <summary>Whether the interval is as well known as it will be. The very first one is often unusual.</summary>
    public bool KnowsInterval => state.IsStated || state.IntervalsSeen >= 2 || !Timing.IsGiven;

    /// <summary>How far the sender's timestamps have fallen behind by sticking or stepping back.</summary>
    public long Offset => state.Offset;

    /// <summary>The timestamp for the picture that comes next in decoding order.</summary>
    public long Stamp(in AccessUnitInfo info, in PictureHeader header)
    {
        long stated = (long)Math.Round(header.StatedInterval * AccessUnit.ClockRate);
        state.IsStated = stated is >= ShortestInterval and <= AccessUnit.ClockRate;
        Timing = Timing with
        {
            Interval = state.IsStated && state.IntervalsSeen == 0 ? stated : Timing.Interval,
            IsGiven = Timing.IsGiven || info.Timestamp is not null,
        };
        state.HasReordered |= header.Type == 'B' || (header.FramesAfterPrevious < 0 && info.MaxPicturesLostBefore == 0);
        state.LastStamp = (info.Timestamp, state.LastStamp) switch
        {
            (long given, long before) when !state.HasReordered && !header.IsField && !state.WasGuessed =>
                KeepMoving(given, before, info),
            (long given, _) => given + state.Offset,
            (null, long before) when Timing.Reorders && header.FramesAfterPrevious is double frames =>
                before + (long)(frames * Timing.Interval),
            (null, long before) when Timing.IsGiven && header.FramesAfterPrevious is > 0 and double frames
                && frames <= info.MaxPicturesLostBefore + 1 => before + (long)(frames * Timing.Interval),
            (null, long) => Timing.Newest + Timing.Interval,
            _ => 0,
        };
        (state.LastArrival, state.WasGuessed) = (info.ArrivedAt, info.Timestamp is null);
        return state.LastStamp.Value;
    }

    public void NoteDecoded(long timestamp, bool reorders) =>
        Timing = Timing with { Newest = Math.Max(Timing.Newest, timestamp), Reorders = reorders };

    /// <summary>Learns from the distances between received frames, once they are in display order.</summary>
    /// <param name="timestamp">Of the next frame in decoding order.</param>
    /// <param name="depth">The stream's reordering.</param>
    /// <param name="lossUntil">Up to this time, a long distance may be a loss.</param>
    public void Learn(long timestamp, int depth, long lossUntil)
    {
        int place = unsorted.BinarySearch(timestamp);
        unsorted.Insert(place < 0 ? ~place : place, timestamp);
        for (; unsorted.Count > depth; unsorted.RemoveAt(0))
        {
            if (unsorted[0] - state.LastInOrder is long ticks and >= ShortestInterval && Timing.IsGiven)
            {
                NoteDistance(ticks, mayHideLoss: state.LastInOrder < lossUntil);
            }

            state.LastInOrder = unsorted[0];
        }
    }

    public void CopyFrom(FrameClock other)
    {
        other.recentIntervals.CopyTo(recentIntervals, 0);
        unsorted.Clear();
        unsorted.AddRange(other.unsorted);
        (Timing, state) = (other.Timing, other.state);
    }

    /// <summary>
    /// Without reordering, time must rise. Where the sender's does not, arrival measures it, and the difference is added
    /// from then on; if the sender then leaps to catch up, it is taken back.
    /// </summary>
    private long KeepMoving(long given, long before, in AccessUnitInfo info)
    {
        long waited = MediaClock.Ticks(info.ArrivedAt - state.LastArrival);
        long step = given + state.Offset - before;
        long expected = waited > 0 ? waited : Timing.Interval * (1 + info.MaxPicturesLostBefore);
        if (step <= 0 || (state.Offset > 0 && step > expected + (2 * Timing.Interval)))
        {
            state.Offset = Math.Max(0, before + Math.Max(expected, ShortestInterval) - given);
        }

        return given + state.Offset;
    }

    private void NoteDistance(long ticks, bool mayHideLoss)
    {
        if (!mayHideLoss || 2 * ticks < 3 * Timing.Interval)
        {
            recentIntervals[state.IntervalsSeen++ % recentIntervals.Length] = ticks;
        }

        Span<long> sorted = stackalloc long[(int)Math.Min(state.IntervalsSeen, recentIntervals.Length)];
        recentIntervals.AsSpan(0, sorted.Length).CopyTo(sorted);
        sorted.Sort();
        bool isOff = !sorted.IsEmpty && 4 * (sorted[^1] - sorted[0]) > sorted[0];
        state.UnevenLeft = isOff ? UnevenFor : Math.Max(0, state.UnevenLeft - 1);
        Timing = Timing with
        {
            Interval = sorted.IsEmpty ? Timing.Interval : sorted[(sorted.Length - 1) / 2],
            IsUneven = state.UnevenLeft > 0,
        };
    }

    private struct State
    {
        public long IntervalsSeen;
        public bool IsStated;
        public int UnevenLeft;
        public bool HasReordered;
        public long Offset;
        public long? LastStamp;
        public bool WasGuessed;
        public TimeSpan LastArrival;
        public long? LastInOrder;
    }
}
