using StreamConceal.Transport.H264;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair;

/// <summary>Learns a stream's frame interval, and gives every picture a plausible timestamp.</summary>
internal sealed class FrameClock
{
    public const long DefaultInterval = AccessUnit.ClockRate / 25;
    private const long ShortestInterval = AccessUnit.ClockRate / 240;
    private const long WildJump = 5L * AccessUnit.ClockRate;

    private readonly long[] recentIntervals = new long[15];
    private long intervalsSeen;
    private (long Timestamp, int OrderLsb, TimeSpan ArrivedAt)? last;
    private long? suspect;
    private long correction;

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
        long timestamp = last is null ? info.Timestamp ?? 0 : Believe(info) ?? Derive(header, reorders);
        last = (timestamp, header.OrderLsb, info.ArrivedAt);
        return timestamp;
    }

    /// <summary>The timestamp of a unit that brought no picture, if it can be believed.</summary>
    public long? StampLost(in AccessUnitInfo info) =>
        info.Timestamp + correction is long given && IsNear(given, info) ? given : null;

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

    /// <summary>A jump counts once the next picture confirms it; a lone one is a sender's slip.</summary>
    private long? Believe(in AccessUnitInfo info)
    {
        if (info.Timestamp + correction is not long given)
        {
            return null;
        }

        bool isNear = IsNear(given, info);
        bool confirmsJump = !isNear && suspect is long earlier && Math.Abs(given - earlier) < WildJump;
        suspect = isNear || confirmsJump ? null : given;
        if (confirmsJump && given < Newest)
        {
            correction += Newest + Interval - given;
            return Newest + Interval;
        }

        return suspect is null ? given : null;
    }

    private bool IsNear(long timestamp, in AccessUnitInfo info)
    {
        if (last is not { } before)
        {
            return false;
        }

        // A pause or an outage explains a jump forward.
        long waited = (long)((info.ArrivedAt - before.ArrivedAt).TotalSeconds * AccessUnit.ClockRate);
        long explained = Math.Max(waited, info.MaxPicturesLostBefore * Interval);
        long jump = timestamp - before.Timestamp;
        return jump > -WildJump && (jump < WildJump + explained || info.FollowsRestart);
    }

    private long Derive(in SliceHeader header, bool reorders) =>
        reorders && !header.IsIdr && header.Sequence.OrderType == 0 && last is { } before
            ? before.Timestamp + (header.OrderSince(before.OrderLsb) * Interval / SliceHeader.OrderPerFrame)
            : Newest + Interval;
}
