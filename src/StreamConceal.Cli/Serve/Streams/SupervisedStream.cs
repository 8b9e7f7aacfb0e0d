using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Logging;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Options;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Session;
using StreamConceal.Transport;

namespace StreamConceal.Cli.Serve.Streams;

/// <summary>Keeps one stream running, one session after another. Whatever goes wrong in it stays in it.</summary>
internal sealed partial class SupervisedStream : IAsyncDisposable
{
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    private readonly Lock gate = new();
    private readonly CancellationTokenSource stop = new();
    private readonly Dictionary<Total, double> earlier = Total.All.ToDictionary(total => total, _ => 0.0);
    private readonly Action<TimeSpan> measureDelay;
    private readonly TimeProvider time;
    private readonly ILogger logger;
    private readonly Task running;
    private StreamSession? session;
    private StreamStatistics lastRun;
    private StreamState stateBetweenRuns = StreamState.Starting;
    private string? error;
    private long restarts;
    private int viewers;

    public SupervisedStream(string name, StreamOptions options, Action<TimeSpan> measureDelay, TimeProvider time, ILogger logger)
    {
        (Name, Options, this.time, this.logger) = (name, options, time, logger);
        this.measureDelay = measureDelay + History.AddDelay;
        lastRun = new StreamStatistics { Preset = options.Preset };
        running = RunAsync();
    }

    public string Name { get; }

    public StreamOptions Options { get; }

    public StreamHistory History { get; } = new();

    public LatestPicture Picture { get; } = new();

    public bool IsOpen => OpenSession is not null;

    public int Viewers => viewers;

    public StreamStatus Status
    {
        get
        {
            lock (gate)
            {
                StreamStatistics? now = OpenSession?.Statistics;
                StreamState state = now is null || IsConnecting(now) ? stateBetweenRuns
                    : time.GetUtcNow() - now.Frames.LatestAt < Silence ? StreamState.Running
                    : StreamState.Waiting;
                var totals = earlier.ToDictionary(each => each.Key, each => each.Value + (now is null ? 0 : each.Key.Read(now)));
                return new StreamStatus(state, state == StreamState.Restarting ? error : null, restarts, totals, now ?? lastRun);
            }
        }
    }

    private StreamSession? OpenSession => session is { HasOpened: true } open ? open : null;

    /// <summary>Writes the stream to a viewer, until either leaves or the present run ends.</summary>
    public async Task ServeMpegTsAsync(Stream viewer, CancellationToken leaving)
    {
        Task serving = OpenSession?.ServeAsync((_, left) => new SubscriberDestination(viewer, "mpegts", left), leaving) ?? Task.CompletedTask;
        Interlocked.Increment(ref viewers);
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Interlocked.Decrement(ref viewers);
    }

    /// <summary>Stops the stream, and returns once its files are complete.</summary>
    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await running;
        stop.Dispose();
        Picture.Dispose();
    }

    [LoggerMessage(LogLevel.Information, "Repairing {Input}")]
    private static partial void LogOpened(ILogger logger, string input);

    [LoggerMessage(LogLevel.Error, "{Reason}; starting again in {Seconds} s")]
    private static partial void LogRestart(ILogger logger, Exception? bug, string reason, double seconds);

    [LoggerMessage(LogLevel.Error, "{Reason}")]
    private static partial void LogFailedStop(ILogger logger, Exception? bug, string reason);

    [LoggerMessage(
        LogLevel.Information, "Ended after {Frames} frames, {PacketsLost} packets lost and {Concealed} macroblocks concealed")]
    private static partial void LogEnded(ILogger logger, double frames, double packetsLost, double concealed);

    /// <summary>Only a fault of ours earns a stack trace.</summary>
    private static Exception? AsBug(Exception? failure) => ExitCode.CanBeMended(failure) ? null : failure;

    /// <summary>A camera is called only after the session has opened, and one that is down can take long to fail.</summary>
    private bool IsConnecting(StreamStatistics now) =>
        now.Reception.PacketsReceived == 0 && Locations.SchemeOf(Options.Input) == "rtsp";

    private async Task RunAsync()
    {
        using IDisposable? scope =
            logger.BeginScope(new Dictionary<string, object> { [ReadableFormatter.StreamProperty] = Name });
        for (BackOff backOff = new(FirstPause, LongestPause); !stop.IsCancellationRequested;)
        {
            long began = time.GetTimestamp();
            Exception? failure = await RunOnceAsync();
            if (stop.IsCancellationRequested && failure is not (null or OperationCanceledException))
            {
                LogFailedStop(logger, AsBug(failure), failure.Message);
            }

            if (stateBetweenRuns == StreamState.Finished)
            {
                break;
            }

            if (time.GetElapsedTime(began) > LongestPause)
            {
                backOff.Reset();
            }

            TimeSpan pause = backOff.Fail();
            LogRestart(logger, AsBug(failure), error!, pause.TotalSeconds);
            await Task.Delay(pause, time, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        (double frames, double lost) = (earlier[Total.Frames], earlier[Total.PacketsLost]);
        double concealed = earlier[Total.MacroblocksConcealed];
        LogEnded(logger, frames, lost, concealed);
    }

    private async Task<Exception?> RunOnceAsync()
    {
        string input = Locations.Redact(Options.Input);
        StreamSession run = new(Options, logger, time)
        {
            IsUnattended = true,
            Opened = () => LogOpened(logger, input),
            DelayMeasured = measureDelay,
        };
        using IDisposable tap = run.Attach(Picture);
        lock (gate)
        {
            restarts += stateBetweenRuns == StreamState.Restarting ? 1 : 0;
            session = run;
        }

        Task task = run.RunAsync(stop.Token);
        await task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Exception? failure = task.Exception?.InnerException;
        lock (gate)
        {
            (session, lastRun) = (null, run.Statistics);
            foreach (Total total in Total.All)
            {
                earlier[total] += total.Read(lastRun);
            }

            bool isFileRead = failure is null && lastRun.Progress is not null;
            stateBetweenRuns = isFileRead || stop.IsCancellationRequested ? StreamState.Finished : StreamState.Restarting;
            error = failure?.Message.TrimEnd('.') ?? $"{input} has ended";
        }

        return failure;
    }
}
