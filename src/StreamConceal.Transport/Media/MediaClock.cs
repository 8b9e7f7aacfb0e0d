namespace StreamConceal.Transport.Media;

/// <summary>
/// Puts a sender's 90 kHz timestamps on one line that starts at zero and goes on through wraps, jumps and restarts.
/// </summary>
internal sealed class MediaClock
{
    private const long LongestStep = 10 * AccessUnit.ClockRate;
    private const int DeepestReordering = 17;

    private readonly long leastUsualStep = AccessUnit.ClockRate;
    private readonly long longestPause = LongestStep;
    private int bits = 32;
    private Anchor? anchor;
    private Anchor? suspect;
    private long? highest;
    private TimeSpan lastArrival;
    private int stepAge = int.MaxValue;

    public MediaClock()
    {
    }

    private MediaClock(long leastUsualStep, long longestPause, int bits) =>
        (this.leastUsualStep, this.longestPause, this.bits) = (leastUsualStep, longestPause, bits);

    /// <summary>The shortest recent interval between pictures.</summary>
    public long Step { get; private set; } = AccessUnit.ClockRate / 30;

    /// <summary>Rises whenever the sender's timestamps get a new place on the line.</summary>
    public int Epoch { get; private set; }

    /// <summary>A step up to this, either way, needs no confirming.</summary>
    private long UsualStep => Math.Max(leastUsualStep, DeepestReordering * Step);

    /// <summary>For a container's times. They never wrap, no arrival explains a pause, and a pause may have any length.</summary>
    public static MediaClock ForContainer() => new(5 * AccessUnit.ClockRate, long.MaxValue / 4, bits: 64);

    /// <summary>Takes over all that another clock has learnt, for going back to an earlier state.</summary>
    public void CopyFrom(MediaClock other)
    {
        (bits, anchor, suspect, highest, lastArrival) =
            (other.bits, other.anchor, other.suspect, other.highest, other.lastArrival);
        (Step, stepAge, Epoch) = (other.Step, other.stepAge, other.Epoch);
    }

    /// <summary>The next timestamp comes from a new counter, which is <paramref name="counterBits"/> wide.</summary>
    public void Restart(int counterBits) => (bits, anchor, suspect) = (counterBits, null, null);

    /// <summary>Places the first timestamp of a counter; does nothing after that.</summary>
    public void Start(long raw, TimeSpan arrival)
    {
        if (anchor is null)
        {
            anchor = new Anchor(raw, Guess(arrival));
            lastArrival = arrival;
            Epoch++;
        }
    }

    /// <summary>
    /// Places a picture. A jump is believed once the next picture confirms it. A short one forward is a pause; any other
    /// leaves no hole on the line.
    /// </summary>
    public long Place(long raw, TimeSpan arrival, int picturesLost)
    {
        Start(raw, arrival);
        long slack = Ticks(arrival - lastArrival) + (2L * picturesLost * Step);
        long? time = Follow(anchor, raw, UsualStep + slack);
        if (time is null && Follow(suspect, raw, LongestStep + slack) is { } confirmed)
        {
            (anchor, time) = (suspect, confirmed);
            Epoch++;
        }

        if (time is { } known)
        {
            LearnStep(Math.Abs(known - anchor!.Value.Time));
            (anchor, suspect) = (new Anchor(raw, known), null);
        }
        else
        {
            time = Guess(arrival);
            suspect = new Anchor(raw, Follow(anchor, raw, longestPause + slack) ?? time.Value);
        }

        highest = Math.Max(highest ?? 0, time.Value);
        lastArrival = arrival;
        return time.Value;
    }

    /// <summary>The place of a timestamp near the latest picture's; null if it is far off.</summary>
    public long? Project(long raw, TimeSpan now) =>
        anchor is { } from && Distance(from.Raw, raw) is var distance
        && Math.Abs(distance) <= LongestStep + Ticks(now - lastArrival) ? from.Time + distance : null;

    /// <summary>The place of something that arrives now, judged by the latest picture's arrival.</summary>
    public long? ProjectArrival(TimeSpan now) => anchor?.Time + Ticks(now - lastArrival) - Ticks(lastArrival - now);

    public static long Ticks(TimeSpan span) => (long)(Math.Max(0, span.TotalSeconds) * AccessUnit.ClockRate);

    private long? Follow(Anchor? from, long raw, long ahead) =>
        from is { } known && Distance(known.Raw, raw) is var distance && distance <= ahead && -distance <= UsualStep
            ? known.Time + distance
            : null;

    private long Distance(long from, long to) => (to - from) << (64 - bits) >> (64 - bits);

    // A short pause is jitter; a long one is time that really passed.
    private long Guess(TimeSpan arrival) =>
        highest + (Ticks(arrival - lastArrival) is var pause && pause > 4 * Step ? pause : Step) ?? 0;

    private void LearnStep(long interval)
    {
        if (interval is 0 or > LongestStep)
        {
            return;
        }

        (Step, stepAge) = interval <= Step || stepAge > DeepestReordering ? (interval, 0) : (Step, stepAge + 1);
    }

    private readonly record struct Anchor(long Raw, long Time);
}
