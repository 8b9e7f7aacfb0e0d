namespace StreamConceal.Transport.Rtp;

/// <summary>
/// Follows a link's jitter: the wait at a gap is a little longer than the longest that would lately have been of use.
/// What never comes, or comes later than <paramref name="most"/>, does not lengthen it.
/// </summary>
internal sealed class AdaptiveLatency(TimeSpan initial, TimeSpan least, TimeSpan most)
{
    private const double Margin = 1.25;

    /// <summary>A delay is remembered for one to two periods.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    private readonly (long From, long End, TimeSpan NoticedAt)[] gaps = new (long, long, TimeSpan)[256];
    private int gapCount;
    private (TimeSpan Now, TimeSpan Before) longest = (TimeSpan.Zero, initial / Margin);
    private TimeSpan? periodEnd;

    public TimeSpan Current =>
        new(Math.Clamp((long)(Math.Max(longest.Now.Ticks, longest.Before.Ticks) * Margin), least.Ticks, most.Ticks));

    /// <summary>Takes each packet that is no duplicate, with the highest extended sequence number before it.</summary>
    public void Note(long sequence, long highest, TimeSpan arrival)
    {
        if (!(arrival < periodEnd))
        {
            (longest, periodEnd) = (periodEnd is null ? longest : (TimeSpan.Zero, longest.Now), arrival + Period);
        }

        if (sequence > highest + 1)
        {
            gaps[gapCount] = (highest + 1, sequence, arrival);
            gapCount = (gapCount + 1) % gaps.Length;
        }

        foreach ((long from, long end, TimeSpan noticedAt) in sequence < highest ? gaps : [])
        {
            if (sequence >= from && sequence < end && arrival - noticedAt is var delay && delay > longest.Now && delay <= most)
            {
                longest.Now = delay;
            }
        }
    }
}
