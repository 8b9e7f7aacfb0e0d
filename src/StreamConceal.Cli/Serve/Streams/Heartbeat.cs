using Microsoft.Extensions.Hosting.Systemd;
using StreamConceal.Cli.Serve.Configuration;

namespace StreamConceal.Cli.Serve.Streams;

/// <summary>Visits every stream once a second. If that ever hangs, systemd's watchdog and <c>/healthz</c> say so.</summary>
internal sealed class Heartbeat(LiveSettings settings, Supervisor supervisor, ISystemdNotifier systemd, TimeProvider time)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private long lastBeat = time.GetTimestamp();

    public bool IsAlive => time.GetElapsedTime(Volatile.Read(ref lastBeat)) < Patience;

    public async Task RunAsync(CancellationToken stopping)
    {
        using PeriodicTimer timer = new(TimeSpan.FromSeconds(1), time);
        using CancellationTokenRegistration stop = stopping.Register(timer.Dispose);
        while (await timer.WaitForNextTickAsync(CancellationToken.None))
        {
            DateTimeOffset now = time.GetUtcNow();
            await supervisor.RefreshAsync();
            IReadOnlyList<SupervisedStream> streams = supervisor.Streams;
            int running = 0;
            foreach (SupervisedStream stream in streams)
            {
                stream.Watch(settings.Current.Workers.MemoryLimit);
                StreamStatus status = stream.Status;
                stream.History.EndSecond(now, status);
                running += status.State == StreamState.Running ? 1 : 0;
            }

            Volatile.Write(ref lastBeat, time.GetTimestamp());
            systemd.Notify(new ServiceState($"WATCHDOG=1\nSTATUS={running} of {streams.Count} streams running"));
        }
    }
}
