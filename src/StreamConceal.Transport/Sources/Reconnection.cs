using Microsoft.Extensions.Logging;

namespace StreamConceal.Transport.Sources;

/// <summary>The pauses between calls to a peer that has gone: short, so that one that comes back is soon picked up.</summary>
internal sealed class Reconnection(SilenceWatch watch, Func<TimeSpan> now, ILogger logger)
{
    private static readonly TimeSpan PauseAfterDenial = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(50);

    private readonly BackOff backOff = new(first: TimeSpan.FromSeconds(0.5), longest: TimeSpan.FromSeconds(2));
    private (string Problem, TimeSpan Pause) logged;

    /// <summary>The peer has been sending for a good while.</summary>
    public void Reset()
    {
        backOff.Reset();
        logged = default;
    }

    /// <summary>Says what went wrong, unless that is the same as last time, and waits.</summary>
    public void Pause(InputException error, CancellationToken cancellation)
    {
        TimeSpan pause = error.IsDenial ? PauseAfterDenial : backOff.Fail();
        if (logged != (error.Message, pause))
        {
            logged = (error.Message, pause);
            logger.Reconnecting(error.Message, pause.TotalSeconds);
        }

        TimeSpan until = now() + pause;
        while (now() < until && !watch.Check(now()) && !cancellation.IsCancellationRequested)
        {
            cancellation.WaitHandle.WaitOne(Slice);
        }
    }
}
