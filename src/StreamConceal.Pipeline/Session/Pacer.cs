namespace StreamConceal.Pipeline.Session;

/// <summary>Holds each frame of a file until its time has come.</summary>
internal sealed class Pacer(TimeProvider time, CancellationToken cancellation)
{
    /// <summary>After a longer pause in the file, or a longer stall of ours, time starts anew.</summary>
    private static readonly TimeSpan MaxSlip = TimeSpan.FromSeconds(2);

    private (long Timestamp, long Clock)? origin;

    public void WaitFor(long timestamp)
    {
        (long first, long clock) = origin ??= (timestamp, time.GetTimestamp());
        TimeSpan early = MediaTime.ToTimeSpan(timestamp - first) - time.GetElapsedTime(clock);
        if (early.Duration() > MaxSlip)
        {
            origin = (timestamp, time.GetTimestamp());
        }
        else if (early > TimeSpan.Zero)
        {
            cancellation.WaitHandle.WaitOne(early);
        }
    }
}
