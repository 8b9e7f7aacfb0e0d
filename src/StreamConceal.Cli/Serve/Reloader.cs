using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Streams;

namespace StreamConceal.Cli.Serve;

/// <summary>Keeps the streams in step with the configuration file, when it changes and on SIGHUP.</summary>
internal sealed partial class Reloader(LiveSettings settings, Supervisor supervisor, TimeProvider time, ILogger logger)
{
    private static readonly TimeSpan ReloadInterval = TimeSpan.FromSeconds(0.5);

    private int hangUps;

    public PosixSignalRegistration ListenForHangUp() => PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
    {
        signal.Cancel = true;
        Interlocked.Increment(ref hangUps);
    });

    public async Task FollowAsync(CancellationToken stopping)
    {
        using PeriodicTimer timer = new(ReloadInterval, time);
        using CancellationTokenRegistration stop = stopping.Register(timer.Dispose);
        while (await timer.WaitForNextTickAsync(CancellationToken.None))
        {
            bool isAsked = Interlocked.Exchange(ref hangUps, 0) > 0;
            if (settings.Reload(evenIfUnchanged: isAsked))
            {
                await ApplyAsync(isAsked);
            }
        }
    }

    [LoggerMessage(LogLevel.Error, "{Reason}")]
    private static partial void LogProblem(ILogger logger, string reason);

    [LoggerMessage(LogLevel.Warning, "The changed configuration is refused; the running one is kept")]
    private static partial void LogRefused(ILogger logger);

    [LoggerMessage(LogLevel.Information, "Reloaded the configuration: {Kept} streams kept, {Stopped} stopped, {Started} started")]
    private static partial void LogReloaded(ILogger logger, int kept, int stopped, int started);

    private async Task ApplyAsync(bool isAsked)
    {
        if (settings.Errors.Count > 0)
        {
            foreach (string problem in settings.Errors)
            {
                LogProblem(logger, problem);
            }

            LogRefused(logger);
            return;
        }

        IReadOnlyList<SupervisedStream> before = supervisor.Streams;
        await supervisor.ApplyAsync(settings.Current.Streams, retriesOutputs: isAsked);
        int kept = before.Intersect(supervisor.Streams).Count();
        LogReloaded(logger, kept, before.Count - kept, supervisor.Streams.Count - kept);
    }
}
