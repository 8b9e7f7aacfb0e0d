using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline;

/// <summary>Converts between time spans and the 90 kHz ticks of media timestamps.</summary>
internal static class MediaTime
{
    public static TimeSpan ToTimeSpan(long ticks) => TimeSpan.FromSeconds((double)ticks / AccessUnit.ClockRate);

    public static long ToTicks(TimeSpan time) => (long)Math.Round(time.TotalSeconds * AccessUnit.ClockRate);
}
