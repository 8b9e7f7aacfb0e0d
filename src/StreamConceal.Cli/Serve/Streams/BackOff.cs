namespace StreamConceal.Cli.Serve.Streams;

/// <summary>The pause before a restart. It doubles with each failure, and a run that lasted starts it afresh.</summary>
internal sealed class BackOff
{
    private static readonly TimeSpan First = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(30);

    private TimeSpan pause;

    public TimeSpan After(TimeSpan run) =>
        pause = run > Longest ? First : TimeSpan.FromTicks(Math.Clamp(pause.Ticks * 2, First.Ticks, Longest.Ticks));
}
