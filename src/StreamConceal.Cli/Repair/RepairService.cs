using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Logging;
using StreamConceal.Cli.Window;
using StreamConceal.Codecs.Native;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Options;
using StreamConceal.Pipeline.Session;

namespace StreamConceal.Cli.Repair;

/// <summary>Runs one stream until it ends or the host stops, with progress on a terminal and a summary at the end.</summary>
internal sealed partial class RepairService(StreamOptions options, ILogger logger) : IHostedService, IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private Task<int>? outcome;

    /// <summary>The exit code, or the exception that ended the stream.</summary>
    public Task<int> Outcome => outcome ?? throw new InvalidOperationException("The stream has not begun.");

    /// <summary>Starts the stream, unless it runs already.</summary>
    public void Begin() =>
        outcome ??= Task.Factory.StartNew(Run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public Task StartAsync(CancellationToken cancellationToken)
    {
        Begin();
        return Task.CompletedTask;
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        await stop.CancelAsync();
        await ((Task)Outcome.WaitAsync(cancellationToken)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose() => stop.Dispose();

    [LoggerMessage(LogLevel.Information, "Repairing {Input} by the {Method} method, on {Processor} with FFmpeg {FFmpeg}")]
    private static partial void LogStart(ILogger logger, string input, string method, string processor, string ffmpeg);

    private int Run()
    {
        MemoryTrimmer.Start();
        using WindowFeed? feed = options.Outputs.Contains("window") ? new WindowFeed() : null;
        StreamSession session = new(options, logger) { EndsWithoutOutputs = true, Opened = Announce, Comparison = feed?.Rival };
        using (LogSetup.IsInteractive ? new StatusLine(() => ProgressLine.Describe(session.Statistics)) : null)
        {
            if (feed is null)
            {
                session.Run(stop.Token);
            }
            else
            {
                RunInWindow(session, feed);
            }
        }

        StreamStatistics statistics = session.Statistics;
        RepairSummary.Log(statistics, logger);
        return statistics.Outputs.Any(output => output.HasFailed) ? ExitCode.Failed : ExitCode.Done;
    }

    private void RunInWindow(StreamSession session, WindowFeed feed)
    {
        using VideoWindow window = new(Locations.Redact(options.Input), feed);
        using IDisposable attachment = session.Attach(feed);
        Task running = session.RunAsync(stop.Token);
        try
        {
            window.ShowUntil(running);
        }
        finally
        {
            stop.Cancel();
            running.GetAwaiter().GetResult();
        }
    }

    private void Announce()
    {
        (string input, string method) = (Locations.Redact(options.Input), options.Method.ToString().ToLowerInvariant());
        LogStart(logger, input, method, Processor.Description, FFmpegLibrary.Version);
    }
}
