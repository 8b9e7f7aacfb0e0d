using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>Sends a recording to ports on loopback, in real time from when it is made.</summary>
internal sealed class LiveSender(params int[] ports) : IDisposable
{
    private readonly Socket socket = new(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
    private readonly IPEndPoint[] targets = [.. ports.Select(port => new IPEndPoint(IPAddress.Loopback, port))];

    /// <summary>The <see cref="Stopwatch"/> time at which the recording starts.</summary>
    public long Origin { get; } = Stopwatch.GetTimestamp();

    /// <summary>No packet leaves early, so a sender that oversleeps only adds to the delays.</summary>
    public void Send(IEnumerable<RecordedDatagram> datagrams)
    {
        foreach (RecordedDatagram datagram in datagrams)
        {
            while (Stopwatch.GetElapsedTime(Origin) < datagram.Time)
            {
                Thread.Sleep(1);
            }

            Array.ForEach(targets, target => socket.SendTo(datagram.Payload, target));
        }
    }

    public void Dispose() => socket.Dispose();
}
