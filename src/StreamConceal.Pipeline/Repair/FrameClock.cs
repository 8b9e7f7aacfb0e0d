using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair;

/// <summary>Learns a stream's frame interval, and gives a timestamp to each picture that has none.</summary>
internal sealed class FrameClock
{
    public const long DefaultInterval = AccessUnit.ClockRate / 25;
    private const long ShortestInterval = AccessUnit.ClockRate / 240;

    private readonly long[] recentIntervals = new long[15];
    private long intervalsSeen;
    private (long Timestamp, int OrderLsb)? last;

    /// <summary>Ticks from one frame to the next: the median of those seen lately, else what the SPS states.</summary>
    public long Interval { get; private set; } = DefaultInterval;

    /// <summary>The highest timestamp of any decoded picture.</summary>
    public long Newest { get; private set; }

    /// <summary>Whether timestamps come from the input. If not, they are derived, and fit only to measure distances.</summary>
    public bool IsGiven { get; private set; }

    /// <summary>A span of ticks in whole frame intervals.</summary>
    public int Frames(long ticks) => (int)Math.Clamp(Math.Round((double)ticks / Interval), -int.MaxValue / 4, int.MaxValue / 4);

    /// <summary>The timestamp for the picture that comes next in decoding order.</summary>
    public long Stamp(in AccessUnitInfo info, in SliceHeader header, bool reorders)
    {
        long stated = (long)Math.Round(header.Sequence.FrameInterval * AccessUnit.ClockRate);
        if (intervalsSeen == 0 && stated is >= ShortestInterval and <= AccessUnit.ClockRate)
        {
            Interval = stated;
        }

        IsGiven |= info.Timestamp is not null;
        long timestamp = info.Timestamp ?? (last is null ? 0 : Derive(header, reorders));
        last = (timestamp, header.OrderLsb);
        return timestamp;
    }

    public void NoteDecoded(long timestamp) => Newest = Math.Max(Newest, timestamp);

    /// <summary>Learns from two received frames that are shown one after the other.</summary>
    public void NoteInterval(long ticks, bool mayHideLoss)
    {
        if (ticks < ShortestInterval || (mayHideLoss && 2 * ticks >= 3 * Interval))
        {
            return;
        }

        recentIntervals[intervalsSeen++ % recentIntervals.Length] = ticks;
        Span<long> sorted = stackalloc long[(int)Math.Min(intervalsSeen, recentIntervals.Length)];
        recentIntervals.AsSpan(0, sorted.Length).CopyTo(sorted);
        sorted.Sort();
        Interval = sorted[(sorted.Length - 1) / 2];
    }

    private long Derive(in SliceHeader header, bool reorders) =>
        reorders && !header.IsIdr && header.Sequence.OrderType == 0 && last is { } before
            ? before.Timestamp + (header.OrderSince(before.OrderLsb) * Interval / SliceHeader.OrderPerFrame)
            : Newest + Interval;
}
