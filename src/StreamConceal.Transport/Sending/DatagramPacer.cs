using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Sending;

/// <summary>
/// Blocks until each datagram's time has come, so that a file plays at its own pace. Cancellation ends the waiting.
/// </summary>
internal sealed class DatagramPacer(IDatagramSink next, TimeProvider clock, CancellationToken cancellation) : IDatagramSink
{
    private static readonly TimeSpan LongestNap = TimeSpan.FromHours(1);

    private (TimeSpan Time, long Clock)? start;

    public TimeSpan? NextDeadline => next.NextDeadline;

    public void OnDatagram(in Datagram datagram)
    {
        WaitUntil(datagram.Time);
        next.OnDatagram(datagram);
    }

    public void AdvanceTo(TimeSpan now)
    {
        WaitUntil(now);
        next.AdvanceTo(now);
    }

    public void Complete() => next.Complete();

    private void WaitUntil(TimeSpan time)
    {
        // Measuring from the start keeps late wake-ups from adding up. Waits count whole milliseconds.
        start ??= (time, clock.GetTimestamp());
        while (!cancellation.IsCancellationRequested
            && time - start.Value.Time - clock.GetElapsedTime(start.Value.Clock) is { TotalMilliseconds: >= 1 } left)
        {
            cancellation.WaitHandle.WaitOne(left < LongestNap ? left : LongestNap);
        }
    }
}
