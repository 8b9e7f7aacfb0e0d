using System.Net;
using System.Net.Sockets;

namespace StreamConceal.Transport.Serving;

/// <summary>A track on two UDP ports of its own, so that one reader's slow link fills nobody else's buffer.</summary>
internal sealed class UdpRoute : ITrackRoute
{
    private const int BindAttempts = 50;

    private readonly Socket[] sockets;
    private readonly SendQueue[] queues;

    /// <exception cref="SocketException">No ports are free.</exception>
    public UdpRoute(IPAddress local, IPEndPoint rtp, IPEndPoint rtcp)
    {
        sockets = BindPair(local);
        queues = Array.ConvertAll(sockets, socket => new SendQueue(socket));
        sockets[0].Connect(rtp);
        sockets[1].Connect(rtcp);
    }

    /// <summary>That of RTP; RTCP has the next.</summary>
    public int Port => PortOf(sockets[0]);

    public bool IsCongested => queues[0].IsCongested;

    public void Send(Span<byte> packets, bool isRtcp)
    {
        for (int length; !packets.IsEmpty; packets = packets[length..])
        {
            length = TrackPackets.FirstLength(packets);
            queues[isRtcp ? 1 : 0].Write(packets[TrackPackets.PrefixSize..length]);
        }
    }

    /// <summary>A receiver report keeps a session alive (RFC 7826 §10.5). What it says is of no use here.</summary>
    public bool TakeSignOfLife()
    {
        const int MostDiscarded = 1000;
        int count = 0;
        Span<byte> discarded = stackalloc byte[1];
        for (; count < MostDiscarded && sockets[1].Available > 0; count++)
        {
            sockets[1].Receive(discarded, SocketFlags.None, out _);
        }

        return count > 0;
    }

    public void Dispose() => Array.ForEach(sockets, socket => socket.Dispose());

    private static int PortOf(Socket socket) => ((IPEndPoint)socket.LocalEndPoint!).Port;

    /// <summary>Any free even port and the one above it (RFC 3550 §11).</summary>
    private static Socket[] BindPair(IPAddress local)
    {
        for (int attempt = 1; ; attempt++)
        {
            Socket first = new(local.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            Socket second = new(local.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            try
            {
                first.Bind(new IPEndPoint(local, 0));
                second.Bind(new IPEndPoint(local, PortOf(first) ^ 1));
                return PortOf(first) % 2 == 0 ? [first, second] : [second, first];
            }
            catch (SocketException)
            {
                first.Dispose();
                second.Dispose();
                if (attempt == BindAttempts)
                {
                    throw;
                }
            }
        }
    }
}
