using StreamConceal.Transport;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>When an output that has failed may try again.</summary>
internal sealed class RetryTimer(TimeProvider time)
{
    private readonly BackOff backOff = new(first: TimeSpan.FromSeconds(0.5), longest: TimeSpan.FromSeconds(8));
    private long failedAt;

    public bool IsResting => backOff.Pause > TimeSpan.Zero && time.GetElapsedTime(failedAt) < backOff.Pause;

    public void Fail()
    {
        failedAt = time.GetTimestamp();
        backOff.Fail();
    }

    public void Reset() => backOff.Reset();
}
