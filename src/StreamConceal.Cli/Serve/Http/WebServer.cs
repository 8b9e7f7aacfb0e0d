using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Cli.Logging;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Streams;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>The routes, and the limits on those who call them. Every route only reads.</summary>
internal static class WebServer
{
    /// <summary>Above the most viewers that can be allowed, so that they cannot lock out the health checks.</summary>
    private const int MaxConnections = 256;

    public static WebApplication Build(
        LiveSettings settings, Supervisor supervisor, Heartbeat heartbeat, StreamMeters meters, TimeProvider time)
    {
        WebApplication web = Create(settings.Current.Http);
        AccessGuard guard = new(() => settings.Current.Http);
        HealthRoutes health = new(settings, supervisor, heartbeat, guard);
        MetricsRoute metrics = new(settings, supervisor, meters);
        ApiRoutes api = new(settings, supervisor);
        SnapshotRoute snapshots = new(time);
        web.Lifetime.ApplicationStopped.Register(snapshots.Dispose);
        LiveRoute live = new(() => settings.Current.Http.MaxViewers);

        web.Use(guard.Check);
        web.UseRouting();
        Map("/", DashboardRoutes.Asset);
        Map("/assets/{file}", DashboardRoutes.Asset);
        Map(HealthRoutes.Live, health.Liveness);
        Map(HealthRoutes.Ready, health.Readiness);
        Map("/metrics", metrics.WriteAsync);
        Map("/api/streams", api.ListAsync);
        MapStream(string.Empty, ApiRoutes.OneAsync);
        MapStream("/health", ApiRoutes.HealthAsync);
        MapStream("/snapshot.jpg", snapshots.JpegAsync);
        MapStream("/snapshot.png", snapshots.PngAsync);
        MapStream("/live.ts", live.MpegTsAsync);
        MapStream("/live.mp4", live.Mp4Async);
        return web;

        void Map(string pattern, RequestDelegate handler) =>
            web.MapMethods(pattern, [HttpMethods.Get, HttpMethods.Head], handler);

        void MapStream(string part, Func<HttpContext, SupervisedStream, Task> handler) => Map(
            "/api/streams/{name}" + part,
            context => supervisor.Find(StreamNameOf(context)) is { } stream
                ? handler(context, stream)
                : Refusal.Send(context, StatusCodes.Status404NotFound, "there is no such stream in this shard"));
    }

    /// <summary>Starts to listen, and gives the URL.</summary>
    public static async Task<string> StartAsync(WebApplication web, HttpSettings http)
    {
        try
        {
            await web.StartAsync();
            return web.Urls.First();
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            throw new IOException($"Http:Url: cannot listen on {http.Url}: {failure.GetBaseException().Message}", failure);
        }
    }

    private static WebApplication Create(HttpSettings http)
    {
        WebApplicationBuilder builder =
            WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddRoutingCore();
        builder.Services.AddSingleton<ILoggerFactory>(new WebLoggers());
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(2));
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
            kestrel.Limits.MaxRequestBodySize = 0;
            kestrel.Limits.MaxRequestBufferSize = 64 << 10;
            kestrel.Limits.RequestHeadersTimeout = TimeSpan.FromSeconds(10);
            kestrel.Limits.KeepAliveTimeout = TimeSpan.FromSeconds(30);
            kestrel.Listen(http.Url);
        });
        return builder.Build();
    }

    /// <summary>Kestrel decodes all of a path but <c>%2F</c>, which would confuse the names "a/b" and "a%2Fb".</summary>
    private static string StreamNameOf(HttpContext context) =>
        context.Features.Get<IHttpRequestFeature>()?.RawTarget.Split('?')[0].Split('/')
            is ["", "api", "streams", string escaped, ..]
            ? Uri.UnescapeDataString(escaped)
            : (string)context.GetRouteValue("name")!;

    /// <summary>The host would log a port in use with a stack trace, ahead of our one line.</summary>
    private sealed class WebLoggers : ILoggerFactory
    {
        public ILogger CreateLogger(string categoryName) =>
            categoryName == "Microsoft.Extensions.Hosting.Internal.Host"
                ? NullLogger.Instance
                : LogSetup.Factory.CreateLogger(categoryName);

        public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

        public void Dispose()
        {
        }
    }
}
