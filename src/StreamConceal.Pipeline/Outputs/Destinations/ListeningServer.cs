using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>The RTSP server of an <c>rtsp://...?listen</c> output, with its one stream.</summary>
internal sealed partial class ListeningServer : IDisposable
{
    private readonly RtspServer server;

    /// <exception cref="OutputException">The port cannot be had.</exception>
    private ListeningServer(OutputTarget target, TimeProvider time, ILogger logger)
    {
        ListenUrl url = ListenUrl.Parse(target.Location)!;
        ReaderAccess access = new(url.User, url.Password);
        Broadcast = new Broadcast(time);
        try
        {
            server = new RtspServer(url.Address, new(name => name == url.Path ? Broadcast : null, () => access), time, logger);
        }
        catch (SocketException failure)
        {
            throw new OutputException($"cannot listen on {target.Name}: {failure.Message}");
        }

        LogListening(logger, server.Address, url.Path);
        if (url.Password is null && !IPAddress.IsLoopback(url.Address.Address))
        {
            LogUnguarded(logger, target.Name);
        }
    }

    public Broadcast Broadcast { get; }

    /// <summary>Starts the servers of all such targets, or none.</summary>
    /// <exception cref="OutputException">A port cannot be had.</exception>
    public static Dictionary<OutputTarget, ListeningServer> StartAll(
        IEnumerable<OutputTarget> targets, TimeProvider time, ILogger logger)
    {
        Dictionary<OutputTarget, ListeningServer> servers = [];
        try
        {
            foreach (OutputTarget target in targets.Where(target => target.Kind == OutputKind.Listen))
            {
                servers[target] = new ListeningServer(target, time, logger);
            }

            return servers;
        }
        catch (OutputException)
        {
            servers.Values.ToList().ForEach(server => server.Dispose());
            throw;
        }
    }

    public void Dispose()
    {
        Broadcast.Dispose();
        server.Dispose();
    }

    [LoggerMessage(LogLevel.Information, "Readers can pull rtsp://{Address}/{Path}")]
    private static partial void LogListening(ILogger logger, IPEndPoint address, string path);

    [LoggerMessage(LogLevel.Warning, "Anyone who can reach {Output} can watch it; put USER:PASSWORD@ before the address")]
    private static partial void LogUnguarded(ILogger logger, string output);
}
