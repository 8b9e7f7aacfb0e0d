using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Streams;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Cli.Serve;

/// <summary>Starts the service's RTSP server, unless its default port belongs to another.</summary>
internal static partial class RtspService
{
    /// <exception cref="IOException">An address that the configuration names cannot be had.</exception>
    public static RtspServer? Start(LiveSettings settings, Supervisor supervisor, TimeProvider time, ILogger logger)
    {
        if (settings.Current.Rtsp is not { Url: { } address, IsDefault: bool isDefault })
        {
            return null;
        }

        // That other server may start later than we do, or start again.
        if (isDefault
            && settings.Current.Streams.FirstOrDefault(each => RtspSettings.NamesDefaultPort(each.Value)).Key is { } name)
        {
            LogNoServer(logger, address.Port, $"the stream {name} expects another server there");
            return null;
        }

        Catalog catalog = new(
            stream => supervisor.Find(stream)?.Broadcast is { HasEnded: false } broadcast ? broadcast : null,
            () => settings.Current.Rtsp.Access);
        try
        {
            RtspServer server = new(address, catalog, time, logger);
            string url = $"rtsp://{server.Address}";
            LogListening(logger, url);
            return server;
        }
        catch (SocketException failure) when (isDefault)
        {
            LogNoServer(logger, address.Port, failure.Message);
            return null;
        }
        catch (SocketException failure)
        {
            throw new IOException($"Rtsp:Url: cannot listen on {address}: {failure.Message}", failure);
        }
    }

    [LoggerMessage(LogLevel.Information, "Readers can pull each stream from {Url}/NAME")]
    private static partial void LogListening(ILogger logger, string url);

    [LoggerMessage(LogLevel.Warning, "No RTSP server on port {Port}: {Reason}; set Rtsp:Url to an address, or to off")]
    private static partial void LogNoServer(ILogger logger, int port, string reason);
}
