using System.Diagnostics;

namespace StreamConceal.Testing;

/// <summary>Waits on conditions, never for a fixed time, so that tests hold on a loaded machine.</summary>
public static class Wait
{
    /// <summary>Long enough that only a real stall reaches it.</summary>
    public static TimeSpan Patience { get; } = TimeSpan.FromMinutes(3);

    /// <exception cref="TimeoutException">The condition did not come true; the message names <paramref name="what"/>.</exception>
    public static void Until(Func<bool> condition, string what)
    {
        long start = Stopwatch.GetTimestamp();
        while (!condition())
        {
            if (Stopwatch.GetElapsedTime(start) > Patience)
            {
                throw new TimeoutException($"Gave up waiting for {what}.");
            }

            Thread.Sleep(20);
        }
    }
}
