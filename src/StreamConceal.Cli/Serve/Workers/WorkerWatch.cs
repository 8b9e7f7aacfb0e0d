namespace StreamConceal.Cli.Serve.Workers;

/// <summary>
/// Tells when a worker must be killed. It counts the service's own heartbeats rather than seconds, so that suspending the
/// whole service, or the machine, is not held against its workers.
/// </summary>
internal sealed class WorkerWatch
{
    public const int SilentBeats = 4;

    /// <summary>Many workers may be starting on a small machine at once.</summary>
    public const int StartingBeats = 60;

    /// <summary>The slowest method takes seconds over a large frame.</summary>
    public const int StalledBeats = 20;

    private int silent;
    private int stalled;

    /// <summary>Is called once a second. Null while all is well; else it completes "the worker ...".</summary>
    public string? Check(WorkerReport? latest, bool owesReport, long memoryLimit)
    {
        silent = owesReport ? silent + 1 : 0;
        stalled = latest?.Statistics?.Stall >= TimeSpan.FromSeconds(1) ? stalled + 1 : 0;
        return silent >= (latest is null ? StartingBeats : SilentBeats) ? $"did not answer for {silent} s"
            : stalled >= StalledBeats - 1 && latest!.Statistics!.Stall.TotalSeconds >= StalledBeats
                ? $"hung on one frame for {StalledBeats} s"
            : latest?.MemoryBytes > memoryLimit ? $"used {latest.MemoryBytes / 1_000_000} MB, more than Workers:MemoryLimit"
            : null;
    }
}
