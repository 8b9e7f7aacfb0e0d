using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Logging;
using StreamConceal.Cli.Serve.Workers;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Options;
using StreamConceal.Pipeline.Session;
using StreamConceal.Transport;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Cli.Serve.Streams;

/// <summary>Keeps one stream running in a worker process, one run after another. Whatever goes wrong in it stays in it.</summary>
internal sealed partial class SupervisedStream : IAsyncDisposable
{
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan FirstPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    /// <summary>A camera that comes back must not wait for us.</summary>
    private static readonly TimeSpan LongestPauseForSender = TimeSpan.FromSeconds(3);

    private readonly Lock gate = new();
    private readonly CancellationTokenSource stop = new();
    private readonly Dictionary<Total, double> earlier = Total.All.ToDictionary(total => total, _ => 0.0);
    private readonly StreamMeters meters;
    private readonly TimeProvider time;
    private readonly ILogger logger;
    private readonly Task running;
    private (WorkerProcess Process, WorkerWatch Watch)? worker;
    private TaskCompletionSource opened = new();
    private StreamStatistics? present;
    private StreamStatistics lastRun;
    private StreamState stateBetweenRuns = StreamState.Starting;
    private string? error;
    private long restarts;
    private long crashes;
    private int viewers;

    public SupervisedStream(
        string name, StreamOptions options, Broadcast broadcast, StreamMeters meters, TimeProvider time, ILogger logger)
    {
        (Name, Options, Broadcast, this.meters, this.time, this.logger) = (name, options, broadcast, meters, time, logger);
        (ConfiguredAt, lastRun) = (time.GetUtcNow(), new StreamStatistics { Preset = options.Preset });
        History = new StreamHistory(ConfiguredAt);
        running = RunAsync();
    }

    public string Name { get; }

    public StreamOptions Options { get; }

    public DateTimeOffset ConfiguredAt { get; }

    /// <summary>Its RTSP readers.</summary>
    public Broadcast Broadcast { get; }

    public StreamHistory History { get; }

    public bool IsOpen => present is not null;

    /// <summary>Those who pull it over HTTP.</summary>
    public int Viewers => viewers;

    /// <summary>As of the worker's latest report.</summary>
    public StreamStatus Status
    {
        get
        {
            lock (gate)
            {
                StreamStatistics? now = present;
                StreamState state = now is null || IsConnecting(now) ? stateBetweenRuns
                    : time.GetUtcNow() - now.Frames.LatestAt < Silence ? StreamState.Running
                    : StreamState.Waiting;
                var totals = earlier.ToDictionary(each => each.Key, each => each.Value + (now is null ? 0 : each.Key.Read(now)));
                return new StreamStatus(state, state == StreamState.Restarting ? error : null, restarts, totals, now ?? lastRun)
                {
                    Warning = Worker?.Latest?.Warning,
                    Worker = new WorkerStatus(Worker?.Id, Worker?.Latest?.MemoryBytes ?? 0, crashes),
                };
            }
        }
    }

    private WorkerProcess? Worker => worker is ({ Exited.IsCompleted: false } process, _) ? process : null;

    /// <inheritdoc cref="WorkerProcess.RefreshAsync"/>
    public Task RefreshAsync() => Worker?.RefreshAsync() ?? Task.CompletedTask;

    /// <summary>Is called once a second, after a refresh. It kills a worker that has hung or grown too large.</summary>
    public void Watch(long memoryLimit)
    {
        lock (gate)
        {
            if (worker is var (process, watch) && watch.Check(process.Latest, process.OwesReport, memoryLimit) is { } fault)
            {
                _ = Task.Run(() => process.Kill(fault));
            }
        }
    }

    /// <summary>Copies the worker's answer to a client, until either leaves or the present run ends.</summary>
    public async Task ServeAsync(MediaRequest request, Stream client, CancellationToken leaving)
    {
        await using LocalLink? answer = Worker?.Request(request);
        int live = request.Kind is MediaKind.MpegTs or MediaKind.Mp4 ? 1 : 0;
        Interlocked.Add(ref viewers, live);
        await (answer?.CopyToAsync(client, leaving) ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Interlocked.Add(ref viewers, -live);
    }

    /// <summary>Stops the stream, and returns once its files are complete.</summary>
    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await running;
        await (Worker?.StopAsync() ?? Task.CompletedTask);
        stop.Dispose();
    }

    [LoggerMessage(LogLevel.Information, "Repairing {Input}")]
    private static partial void LogOpened(ILogger logger, string input);

    [LoggerMessage("{Reason}; starting again in {Seconds} s")]
    private static partial void LogRestart(ILogger logger, LogLevel level, string reason, double seconds);

    [LoggerMessage(LogLevel.Error, "{Reason}")]
    private static partial void LogFailedStop(ILogger logger, string reason);

    [LoggerMessage(
        LogLevel.Information, "Ended after {Frames} frames, {PacketsLost} packets lost and {Concealed} macroblocks concealed")]
    private static partial void LogEnded(ILogger logger, double frames, double packetsLost, double concealed);

    /// <summary>A camera is called only after the session has opened, and one that is down can take long to fail.</summary>
    private bool IsConnecting(StreamStatistics now) =>
        now.Reception.PacketsReceived == 0 && Locations.SchemeOf(Options.Input) is "rtsp" or "rtsps";

    private async Task RunAsync()
    {
        using IDisposable? scope =
            logger.BeginScope(new Dictionary<string, object> { [ReadableFormatter.StreamProperty] = Name });
        bool hasSender = Locations.SchemeOf(Options.Input) is not null
            || Options.Input.EndsWith(".sdp", StringComparison.Ordinal);
        for (BackOff backOff = new(FirstPause, LongestPause); !stop.IsCancellationRequested;)
        {
            (long began, string? earlierError) = (time.GetTimestamp(), error);
            RunEnd end = await RunOnceAsync();
            Conclude(end);
            if (stop.IsCancellationRequested && end.Error is not null)
            {
                LogFailedStop(logger, end.Error);
            }

            if (stateBetweenRuns == StreamState.Finished)
            {
                break;
            }

            if (time.GetElapsedTime(began) > LongestPause || (end.IsCrash && crashes == 1))
            {
                backOff.Reset();
            }

            bool isHurried = backOff.Fail() > LongestPauseForSender && hasSender && !end.IsCrash;
            TimeSpan pause = isHurried ? LongestPauseForSender : backOff.Pause;
            LogRestart(logger, isHurried && error == earlierError ? LogLevel.Debug : LogLevel.Error, error!, pause.TotalSeconds);
            await Task.Delay(pause, time, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        if (!stop.IsCancellationRequested)
        {
            Broadcast.Dispose();
        }

        (double frames, double lost) = (earlier[Total.Frames], earlier[Total.PacketsLost]);
        double concealed = earlier[Total.MacroblocksConcealed];
        LogEnded(logger, frames, lost, concealed);
    }

    private async Task<RunEnd> RunOnceAsync()
    {
        lock (gate)
        {
            restarts += stateBetweenRuns == StreamState.Restarting ? 1 : 0;
            opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }

        WorkerProcess process;
        try
        {
            process = Worker is { } living && living.TryRunAgain() ? living : StartWorker();
        }
        catch (IOException failure)
        {
            return new RunEnd(failure.Message);
        }

        await using (stop.Token.Register(() => _ = process.StopAsync()))
        {
            await RtspRelay.RunAsync(process, opened.Task, Broadcast, time);
            return await process.Run;
        }
    }

    private WorkerProcess StartWorker()
    {
        WorkerProcess process = new(Name, Options, meters.ForWorker(Name, History) + OnReport, time);
        lock (gate)
        {
            worker = (process, new WorkerWatch());
        }

        return process;
    }

    private void OnReport(WorkerReport report)
    {
        lock (gate)
        {
            present = report.Statistics ?? present;
            if (report is { Statistics: not null, End: null } && opened.TrySetResult()
                && (error is null || !IsConnecting(present!)))
            {
                string input = Locations.Redact(Options.Input);
                LogOpened(logger, input);
            }
        }
    }

    private void Conclude(RunEnd end)
    {
        lock (gate)
        {
            (lastRun, present) = (present ?? new StreamStatistics { Preset = Options.Preset }, null);
            foreach (Total total in Total.All)
            {
                earlier[total] += total.Read(lastRun);
            }

            bool isFileRead = end.Error is null && lastRun.Progress is not null;
            stateBetweenRuns = isFileRead || stop.IsCancellationRequested ? StreamState.Finished : StreamState.Restarting;
            error = end.Error ?? $"{Locations.Redact(Options.Input)} has ended";
            crashes += end.IsCrash ? 1 : 0;
        }
    }
}
