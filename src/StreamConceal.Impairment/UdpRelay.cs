using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Impairment;

/// <summary>
/// Stands between a listener and the stages that end in a <see cref="UdpSender"/>, and takes replies back to the sender.
/// </summary>
internal sealed class UdpRelay : IDatagramSink
{
    private readonly IDatagramSink next;
    private readonly UdpPort[] inward;
    private readonly UdpPort[] outward;

    /// <summary>Whose replies count; null for a group, whose members are unknown.</summary>
    private readonly HostAddress? receiverHost;

    /// <summary>Where media and RTCP last came from.</summary>
    private readonly UdpAddress?[] senders = new UdpAddress?[2];

    /// <summary>Adds the output's ports to the listener, which has a port for media and may have a second for RTCP.</summary>
    public UdpRelay(UdpListener listener, UdpSender output, IDatagramSink next)
    {
        this.next = next;
        inward = [.. listener.Ports];
        outward = [.. output.Ports];
        receiverHost = UdpPort.IsMulticast(output.Target.Address) ? null : UdpAddress.From(output.Target).Host;
        Array.ForEach(outward, listener.Add);
    }

    public long Replies { get; private set; }

    public TimeSpan? NextDeadline => next.NextDeadline;

    public void OnDatagram(in Datagram datagram)
    {
        if (LaneOf(inward, datagram.Destination) is { } lane)
        {
            senders[lane] = datagram.Source;
            next.OnDatagram(datagram);
        }
        else if (datagram.Source.Host == (receiverHost ?? datagram.Source.Host))
        {
            Reply(datagram.Payload, Math.Min(LaneOf(outward, datagram.Destination) ?? 0, inward.Length - 1));
        }
    }

    public void AdvanceTo(TimeSpan now) => next.AdvanceTo(now);

    public void Complete() => next.Complete();

    private static int? LaneOf(UdpPort[] ports, UdpAddress local) =>
        ports[0].Local == local ? 0 : ports[^1].Local == local ? 1 : null;

    private void Reply(ReadOnlySpan<byte> payload, int lane)
    {
        // RFC 3550 §11: until the sender's own RTCP shows otherwise, it listens one above its media port.
        UdpAddress? assumed = senders[0] is { } media ? media with { Port = (ushort)(media.Port + lane) } : null;
        if ((senders[lane] ?? assumed) is { } sender)
        {
            inward[lane].TrySend(payload, sender);
            Replies++;
        }
    }
}
