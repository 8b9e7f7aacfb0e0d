using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Rtsp;

namespace StreamConceal.Transport.Serving;

/// <summary>The socket of one reader, and its time limits.</summary>
internal sealed partial class ReaderConnection(Socket socket, TimeProvider time, ILogger logger) : IReaderLink, IDisposable
{
    private readonly IPEndPoint peer = (IPEndPoint)socket.RemoteEndPoint!;
    private readonly SendQueue outgoing = new(socket);
    private readonly TaskCompletionSource<string> closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CancellationTokenSource stop = new();
    private volatile bool wasHeard;

    /// <summary>Serves it until either side ends it.</summary>
    public async Task RunAsync(Catalog catalog)
    {
        socket.NoDelay = true;
        using RtspResponder responder = new(catalog, this, time);
        Task[] duties = [ReceiveAsync(responder), WatchAsync(responder)];
        string reason = await closed.Task.ConfigureAwait(false);
        await stop.CancelAsync().ConfigureAwait(false);
        await Task.WhenAll(duties).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        responder.Dispose();
        LogLevel level = responder.StreamName is null ? LogLevel.Debug : LogLevel.Information;
        LogClosed(logger, level, peer, responder.StreamName, reason);
        await outgoing.Drained.WaitAsync(ServerLimits.Linger, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Reply(string message) => outgoing.Write(Encoding.UTF8.GetBytes(message));

    public ITrackRoute Interleave(int rtp, int rtcp) => new InterleavedRoute(outgoing, rtp, rtcp);

    public ITrackRoute OpenUdp(int rtp, int rtcp, out int serverPort)
    {
        IPAddress address = Plain(peer.Address);
        UdpRoute route = new(Plain(((IPEndPoint)socket.LocalEndPoint!).Address), new(address, rtp), new(address, rtcp));
        serverPort = route.Port;
        return route;
    }

    public void Close(string reason) => closed.TrySetResult(reason);

    public void Dispose()
    {
        socket.Dispose();
        stop.Dispose();
    }

    private static IPAddress Plain(IPAddress address) => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;

    /// <summary>The next whole request. The reports of a reader, and any reply, are passed over.</summary>
    private static RtspMessage? NextRequest(RtspFramer framer)
    {
        while (true)
        {
            if (!framer.TryReadPacket(out _, out _) && framer.ReadMessage() is var message and not { IsRequest: false })
            {
                return message;
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "RTSP reader {Peer} is playing {Name}")]
    private static partial void LogPlaying(ILogger logger, IPEndPoint peer, string? name);

    [LoggerMessage("RTSP reader {Peer} of {Name} is gone: {Reason}")]
    private static partial void LogClosed(ILogger logger, LogLevel level, IPEndPoint peer, string? name, string reason);

    private async Task ReceiveAsync(RtspResponder responder)
    {
        RtspFramer framer = new();
        byte[] received = new byte[2048];
        try
        {
            while (await socket.ReceiveAsync(received, stop.Token).ConfigureAwait(false) is > 0 and int count)
            {
                received.AsSpan(0, count).CopyTo(framer.GetSpace());
                framer.Advance(count);
                while (!closed.Task.IsCompleted && NextRequest(framer) is { } request)
                {
                    await AnswerAsync(responder, request).ConfigureAwait(false);
                }

                if (closed.Task.IsCompleted)
                {
                    return;
                }
            }

            Close("it has left");
        }
        catch (InvalidDataException fault)
        {
            Reply("RTSP/1.0 400 Bad Request\r\n\r\n");
            Close($"it {fault.Message}");
        }
        catch (Exception failure)
        {
            // Whatever it is, it ends only this connection.
            Close(failure.Message);
        }
    }

    private async Task AnswerAsync(RtspResponder responder, RtspMessage request)
    {
        if (outgoing.IsCongested)
        {
            // Otherwise one who asks and never listens could make replies pile up.
            await outgoing.Drained.WaitAsync(stop.Token).ConfigureAwait(false);
        }

        wasHeard = true;
        bool wasPlaying = responder.Reader.IsPlaying;
        await responder.AnswerAsync(request, stop.Token).ConfigureAwait(false);
        if (responder.Reader.IsPlaying && !wasPlaying)
        {
            LogPlaying(logger, peer, responder.StreamName);
        }
    }

    private async Task WatchAsync(RtspResponder responder)
    {
        await Task.Delay(ServerLimits.Admission, time, stop.Token).ConfigureAwait(false);
        for (bool isAlive = responder.StreamName is not null; isAlive; isAlive = responder.Reader.TakeSignOfLife() || wasHeard)
        {
            wasHeard = false;
            await Task.Delay(ServerLimits.Idle, time, stop.Token).ConfigureAwait(false);
        }

        Close("it has timed out");
    }
}
