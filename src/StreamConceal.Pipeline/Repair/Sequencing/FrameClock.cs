using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Sequencing;

/// <summary>Learns a stream's frame interval, and gives a timestamp to each picture that has none.</summary>
internal sealed class FrameClock
{
    public const long DefaultInterval = AccessUnit.ClockRate / 25;
    private const long ShortestInterval = AccessUnit.ClockRate / 240;

    private readonly long[] recentIntervals = new long[15];

    /// <summary>The times of received frames that others may still overtake, in rising order.</summary>
    private readonly List<long> unsorted = [];
    private long intervalsSeen;
    private long? lastInOrder;
    private long? lastStamp;

    /// <summary>Its interval is the median of those seen lately, else what the parameter sets state.</summary>
    public FrameTiming Timing { get; private set; } = new() { Interval = DefaultInterval };

    /// <summary>The timestamp for the picture that comes next in decoding order.</summary>
    public long Stamp(in AccessUnitInfo info, in PictureHeader header)
    {
        long stated = (long)Math.Round(header.StatedInterval * AccessUnit.ClockRate);
        bool believesStated = intervalsSeen == 0 && stated is >= ShortestInterval and <= AccessUnit.ClockRate;
        Timing = Timing with
        {
            Interval = believesStated ? stated : Timing.Interval,
            IsGiven = Timing.IsGiven || info.Timestamp is not null,
        };
        lastStamp = info.Timestamp ?? (lastStamp is long before ? Derive(before, header) : 0);
        return lastStamp.Value;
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
            if (unsorted[0] - lastInOrder is long ticks and >= ShortestInterval && Timing.IsGiven
                && (lastInOrder >= lossUntil || 2 * ticks < 3 * Timing.Interval))
            {
                NoteInterval(ticks);
            }

            lastInOrder = unsorted[0];
        }
    }

    public void CopyFrom(FrameClock other)
    {
        other.recentIntervals.CopyTo(recentIntervals, 0);
        unsorted.Clear();
        unsorted.AddRange(other.unsorted);
        (Timing, intervalsSeen, lastInOrder, lastStamp) = (other.Timing, other.intervalsSeen, other.lastInOrder, other.lastStamp);
    }

    private void NoteInterval(long ticks)
    {
        recentIntervals[intervalsSeen++ % recentIntervals.Length] = ticks;
        Span<long> sorted = stackalloc long[(int)Math.Min(intervalsSeen, recentIntervals.Length)];
        recentIntervals.AsSpan(0, sorted.Length).CopyTo(sorted);
        sorted.Sort();
        Timing = Timing with { Interval = sorted[(sorted.Length - 1) / 2] };
    }

    private long Derive(long before, in PictureHeader header) => Timing.Reorders && header.FramesAfterPrevious is double frames
        ? before + (long)(frames * Timing.Interval)
        : Timing.Newest + Timing.Interval;
}
