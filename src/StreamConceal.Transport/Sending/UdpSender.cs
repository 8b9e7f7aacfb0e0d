using System.Net;
using System.Net.Sockets;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Fec;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Sending;

/// <summary>Sends datagrams to one receiver at once, whatever their time. Its RTCP has the next port, at both ends.</summary>
internal sealed class UdpSender : IDatagramSink, IDisposable
{
    private readonly SocketAddress[] targets;
    private readonly SocketAddress[] fecTargets;
    private bool hasSent;
    private int? mediaInputPort;

    /// <exception cref="InputException">No socket can be had.</exception>
    public UdpSender(IPEndPoint target, bool hasRtcpPort)
    {
        Target = target;
        IEnumerable<int> ports = Enumerable.Range(target.Port, hasRtcpPort ? 2 : 1);
        targets = [.. ports.Select(port => new IPEndPoint(target.Address, port).Serialize())];
        fecTargets = [Above(FecPacket.ColumnPortOffset), Above(FecPacket.RowPortOffset)];
        IPAddress local = IPAddress.IsLoopback(target.Address) ? target.Address
            : target.AddressFamily == AddressFamily.InterNetwork ? IPAddress.Any : IPAddress.IPv6Any;

        // A receiver that has had no RTCP yet replies to the port above the one that media comes from.
        Ports = hasRtcpPort ? UdpPort.BindPair(local) : [UdpPort.Bind(new IPEndPoint(local, 0))];

        SocketAddress Above(int offset) => new IPEndPoint(target.Address, (ushort)(target.Port + offset)).Serialize();
    }

    public IPEndPoint Target { get; }

    /// <summary>Our own ports, for media and then RTCP. Replies arrive on them.</summary>
    public IReadOnlyList<UdpPort> Ports { get; }

    /// <summary>Datagrams that were addressed to this port are RTCP. A receiver with one port does not get them.</summary>
    public int? RtcpInputPort { get; init; }

    /// <summary>Datagrams that the system refused, as while an interface was down.</summary>
    public long Unsent { get; private set; }

    public TimeSpan? NextDeadline => null;

    /// <exception cref="IOException">Not even the first datagram can be sent.</exception>
    public void OnDatagram(in Datagram datagram)
    {
        int lane = datagram.Destination.Port == RtcpInputPort ? 1 : 0;
        if (lane >= targets.Length)
        {
            return;
        }

        // FEC keeps its distance from the media's port.
        mediaInputPort ??= lane == 0 && !FecPacket.TryParseSmpte2022(datagram.Payload, out _) ? datagram.Destination.Port : null;
        SocketAddress target = (datagram.Destination.Port - mediaInputPort) switch
        {
            FecPacket.ColumnPortOffset => fecTargets[0],
            FecPacket.RowPortOffset => fecTargets[1],
            _ => targets[lane],
        };
        try
        {
            Send(Ports[lane].Socket, datagram.Payload, target);
            hasSent = true;
        }
        catch (SocketException error)
        {
            Unsent += hasSent ? 1 : throw new IOException($"Cannot send to {Target}: {error.Message}", error);
        }
    }

    public void AdvanceTo(TimeSpan now)
    {
    }

    public void Complete()
    {
    }

    public void Dispose()
    {
        foreach (UdpPort port in Ports)
        {
            port.Dispose();
        }
    }

    private static void Send(Socket socket, ReadOnlySpan<byte> payload, SocketAddress target)
    {
        try
        {
            socket.SendTo(payload, SocketFlags.None, target);
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.WouldBlock)
        {
            socket.Poll(TimeSpan.FromSeconds(1), SelectMode.SelectWrite);
            socket.SendTo(payload, SocketFlags.None, target);
        }
    }
}
