namespace StreamConceal.Transport.Sockets;

/// <summary>Time since the Unix epoch, as in a capture, that does not jump when the system's clock is set.</summary>
internal sealed class NetworkClock(TimeProvider time)
{
    private readonly TimeSpan origin = time.GetUtcNow() - DateTimeOffset.UnixEpoch;
    private readonly long start = time.GetTimestamp();

    public TimeSpan Now => origin + time.GetElapsedTime(start);
}
