using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Session;

namespace StreamConceal.Cli.Serve.Streams;

internal enum StreamState
{
    Starting,

    /// <summary>The input is open, but no picture comes.</summary>
    Waiting,
    Running,

    /// <summary>It failed, and will be tried again.</summary>
    Restarting,

    /// <summary>Its input was a file, which has been read.</summary>
    Finished,
}

/// <summary><c>Id</c> is null while there is no worker. <c>Crashes</c> counts those that were killed too.</summary>
internal readonly record struct WorkerStatus(int? Id, long MemoryBytes, long Crashes);

/// <summary>A stream at one instant. <c>Totals</c> go on through restarts; <c>Run</c> covers only the latest run.</summary>
internal sealed record StreamStatus(
    StreamState State, string? Error, long Restarts, IReadOnlyDictionary<Total, double> Totals, StreamStatistics Run)
{
    /// <summary>The latest that was logged since the latest frame.</summary>
    public string? Warning { get; init; }

    public WorkerStatus Worker { get; init; }

    public IEnumerable<OutputStatus> FailedOutputs => Run.Outputs.Where(output => output.State == OutputState.Failed);
}
