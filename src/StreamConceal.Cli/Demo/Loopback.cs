using System.Net;
using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Cli.Demo;

/// <summary>Carries a feed between two real sockets on this machine.</summary>
internal static class Loopback
{
    /// <summary>Sends at the feed's own pace, and returns what arrived and when.</summary>
    public static DatagramRecording Carry(DatagramRecording feed, ILogger logger, CancellationToken cancellation)
    {
        using UdpListener listener = new(new NetworkClock(TimeProvider.System), logger);
        listener.Add(UdpPort.Bind(new IPEndPoint(IPAddress.Loopback, 0)));
        using UdpSender sender = new(listener.Ports[0].Local.ToEndPoint(), hasRtcpPort: false);
        using CancellationTokenSource sent = new();
        DatagramRecording received = new();
        Task receiving = Task.Factory.StartNew(() => listener.Run(received, sent.Token), TaskCreationOptions.LongRunning);
        try
        {
            feed.Replay(new DatagramPacer(sender, TimeProvider.System, cancellation));
        }
        finally
        {
            sent.Cancel();
            receiving.GetAwaiter().GetResult();
        }

        cancellation.ThrowIfCancellationRequested();
        return received;
    }
}
