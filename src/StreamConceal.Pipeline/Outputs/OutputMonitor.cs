using Microsoft.Extensions.Logging;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Keeps the counts and the state of one output, and logs each change of state once.</summary>
internal sealed partial class OutputMonitor(string name, ILogger logger)
{
    private long frames;
    private long dropped;
    private long reconnects;
    private bool isSuspended;
    private bool wasCutShort;
    private volatile OutputState state;
    private volatile string? error;

    public OutputState State => state;

    public OutputStatus Status => new(name, state, frames, dropped, reconnects, error) { WasCutShort = wasCutShort };

    public void CountDrop() => Interlocked.Increment(ref dropped);

    /// <summary>A frame was delivered, to the file called <paramref name="fileName"/> if there is just one.</summary>
    public void CountFrame(string? fileName = null)
    {
        name = fileName ?? name;
        frames++;
        if (isSuspended)
        {
            isSuspended = false;
            reconnects++;
            Resume();
        }

        if (state == OutputState.Reconnecting)
        {
            reconnects++;
            error = null;
            LogBack(logger, name);
        }

        if (state is OutputState.Waiting or OutputState.Reconnecting)
        {
            state = OutputState.Running;
        }
    }

    public void Interrupt(Exception failure)
    {
        error = OutputException.For(name, failure).Message;
        if (state != OutputState.Reconnecting)
        {
            state = OutputState.Reconnecting;
            LogInterrupted(logger, error);
        }
    }

    /// <summary>It counts as failed until <see cref="Resume"/>.</summary>
    public void Postpone(OutputException obstacle)
    {
        (error, state) = (obstacle.Message, OutputState.Failed);
        LogPostponed(logger, obstacle.Message);
    }

    /// <summary>The disk has refused a write. It counts as failed until the next frame is written.</summary>
    public void Suspend(Exception failure)
    {
        if (!isSuspended)
        {
            isSuspended = wasCutShort = true;
            Postpone(OutputException.For(name, failure));
        }
    }

    public void Resume()
    {
        (error, state) = (null, OutputState.Waiting);
        LogResumed(logger, name);
    }

    public void Fail(Exception failure)
    {
        if (state != OutputState.Failed)
        {
            error = OutputException.For(name, failure).Message;
            state = OutputState.Failed;
            LogFailed(logger, error);
        }
    }

    [LoggerMessage(LogLevel.Information, "{Output} is connected again")]
    private static partial void LogBack(ILogger logger, string output);

    [LoggerMessage(LogLevel.Warning, "{Reason}; dropping its frames and trying again")]
    private static partial void LogInterrupted(ILogger logger, string reason);

    [LoggerMessage(LogLevel.Error, "{Reason}; going on without this output until it can be written")]
    private static partial void LogPostponed(ILogger logger, string reason);

    [LoggerMessage(LogLevel.Information, "{Output} can be written now")]
    private static partial void LogResumed(ILogger logger, string output);

    [LoggerMessage(LogLevel.Error, "{Reason}; this output has stopped")]
    private static partial void LogFailed(ILogger logger, string reason);
}
