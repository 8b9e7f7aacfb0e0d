namespace StreamConceal.Codecs;

/// <summary>Frames a second, as a fraction.</summary>
internal readonly record struct FrameRate(int Numerator, int Denominator = 1)
{
    /// <summary>Ticks in a second, for every timestamp that this layer takes or gives.</summary>
    public const int ClockRate = 90_000;

    /// <summary>The ticks from one frame to the next.</summary>
    public long Interval => (long)Math.Round((double)ClockRate * Denominator / Numerator);

    /// <summary>The usual rate that has this interval, allowing for a sender's rounding; else the exact fraction.</summary>
    public static FrameRate FromInterval(long ticks)
    {
        ticks = Math.Clamp(ticks, 1, int.MaxValue);
        int whole = Math.Max(1, (int)Math.Round((double)ClockRate / ticks));
        FrameRate plain = new(whole);
        FrameRate ntsc = new(whole * 1000, 1001);
        if (plain.Interval != ticks && whole % 6 == 0 && Math.Abs(ntsc.Interval - ticks) <= 1)
        {
            return ntsc;
        }

        // Timestamps in whole milliseconds make 30 frames a second look like 30.3 or 29.4.
        if (Math.Abs(plain.Interval - ticks) <= ClockRate / 1000)
        {
            return plain;
        }

        int divisor = GreatestCommonDivisor(ClockRate, (int)ticks);
        return new FrameRate(ClockRate / divisor, (int)ticks / divisor);
    }

    private static int GreatestCommonDivisor(int a, int b) => b == 0 ? a : GreatestCommonDivisor(b, a % b);
}
