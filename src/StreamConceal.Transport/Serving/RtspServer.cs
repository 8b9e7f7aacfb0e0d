using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;

namespace StreamConceal.Transport.Serving;

/// <summary>Serves the streams of a catalog to RTSP 1.0 readers, over TCP and UDP.</summary>
internal sealed class RtspServer : IDisposable
{
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(100);

    private readonly ConcurrentDictionary<ReaderConnection, Task> connections = [];
    private readonly Socket listener;
    private readonly Catalog catalog;
    private readonly TimeProvider time;
    private readonly ILogger logger;
    private readonly Task accepting;
    private volatile bool isClosed;

    /// <exception cref="SocketException">The address cannot be listened on.</exception>
    public RtspServer(IPEndPoint address, Catalog catalog, TimeProvider time, ILogger logger)
    {
        (this.catalog, this.time, this.logger) = (catalog, time, logger);
        listener = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            if (address.Address.Equals(IPAddress.IPv6Any))
            {
                listener.DualMode = true;
            }

            listener.Bind(address);
            listener.Listen();
        }
        catch (SocketException)
        {
            listener.Dispose();
            throw;
        }

        Address = (IPEndPoint)listener.LocalEndPoint!;
        accepting = AcceptAsync();
    }

    public IPEndPoint Address { get; }

    /// <summary>Closes every connection, and gives each a moment to take what is still queued for it.</summary>
    public void Dispose()
    {
        isClosed = true;
        listener.Dispose();
        accepting.Wait();
        foreach (ReaderConnection connection in connections.Keys)
        {
            connection.Close("the server stops");
        }

        Task.WaitAll(connections.Values);
    }

    private async Task AcceptAsync()
    {
        while (!isClosed)
        {
            try
            {
                Admit(await listener.AcceptAsync().ConfigureAwait(false));
            }
            catch (Exception failure) when (failure is SocketException or ObjectDisposedException)
            {
                // Running out of file handles passes.
                await Task.Delay(isClosed ? TimeSpan.Zero : PauseAfterFailure).ConfigureAwait(false);
            }
        }
    }

    private void Admit(Socket socket)
    {
        if (connections.Count >= catalog.Access.MaxReaders + ServerLimits.SpareConnections)
        {
            socket.Dispose();
            return;
        }

        ReaderConnection connection = new(socket, time, logger);
        connections[connection] = Task.CompletedTask;
        connections.TryUpdate(connection, ServeAsync(connection), Task.CompletedTask);
    }

    private async Task ServeAsync(ReaderConnection connection)
    {
        using (connection)
        {
            await connection.RunAsync(catalog).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        connections.TryRemove(connection, out _);
    }
}
