using System.Runtime.InteropServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Logging;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Http;
using StreamConceal.Cli.Serve.Streams;
using StreamConceal.Codecs.Native;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Cli.Serve;

/// <summary>The life of the service, from its first socket to its last file.</summary>
internal static partial class ServiceHost
{
    public static async Task RunAsync(LiveSettings settings, Shard shard, CancellationToken cancellation)
    {
        // Without FFmpeg every stream would fail and restart for ever.
        string ffmpeg = FFmpegLibrary.Version;
        (TimeProvider time, ILogger logger) = (TimeProvider.System, LogSetup.Factory.CreateLogger("StreamConceal"));
        MemoryTrimmer.Start();
        SystemdNotifier systemd = new();
        StreamMeters meters = new();
        Supervisor supervisor = new(shard, meters, time, logger);
        Heartbeat heartbeat = new(settings, supervisor, systemd, time);
        Reloader reloader = new(settings, supervisor, time, logger);
        using PosixSignalRegistration hangUp = reloader.ListenForHangUp();

        // The HTTP port is taken first, so that a second copy started by mistake touches no recording.
        await using WebApplication web = WebServer.Build(settings, supervisor, heartbeat, meters, time);
        string url = await WebServer.StartAsync(web, settings.Current.Http);
        using RtspServer? rtsp = RtspService.Start(settings, supervisor, time, logger);
        using CancellationTokenSource stop =
            CancellationTokenSource.CreateLinkedTokenSource(cancellation, web.Lifetime.ApplicationStopping);
        try
        {
            (int count, string share) = (settings.Current.Streams.Keys.Count(shard.Takes), shard.ToString());
            LogStart(logger, count, share, url, Processor.Description, ffmpeg);
            await supervisor.ApplyAsync(settings.Current.Streams);
            systemd.Notify(ServiceState.Ready);

            // Each ends only on a stop or a bug. A service that has lost either must not limp on.
            Task[] duties = [heartbeat.RunAsync(stop.Token), reloader.FollowAsync(stop.Token)];
            await Task.WhenAny(duties);
            await stop.CancelAsync();
            systemd.Notify(ServiceState.Stopping);
            await Task.WhenAll(duties);
        }
        finally
        {
            await supervisor.StopAsync();
            await web.StopAsync(CancellationToken.None);
        }
    }

    [LoggerMessage(
        LogLevel.Information, "Serving {Streams} streams (shard {Shard}) at {Url}, on {Processor} with FFmpeg {FFmpeg}")]
    private static partial void LogStart(ILogger logger, int streams, string shard, string url, string processor, string ffmpeg);
}
