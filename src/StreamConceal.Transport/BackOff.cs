namespace StreamConceal.Transport;

/// <summary>The pause before another attempt. It doubles with each failure.</summary>
internal sealed class BackOff(TimeSpan first, TimeSpan longest)
{
    /// <summary>Zero until something has failed.</summary>
    public TimeSpan Pause { get; private set; }

    /// <summary>Counts a failure, and gives the pause after it.</summary>
    public TimeSpan Fail() => Pause = TimeSpan.FromTicks(Math.Clamp(2 * Pause.Ticks, first.Ticks, longest.Ticks));

    /// <summary>An attempt has succeeded.</summary>
    public void Reset() => Pause = TimeSpan.Zero;
}
