using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Fec;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Impairment.Fec;

/// <summary>
/// Sends ULPFEC as WebRTC does (RFC 5109 §14.2): media and FEC share their sequence numbers, and both are wrapped in RED.
/// A FEC packet follows each <paramref name="groupSize"/> packets, and the end of each picture.
/// </summary>
internal sealed class UlpEncoder(int groupSize, IDatagramSink next) : FecEncoder(next)
{
    public const byte RedPayloadType = 123;
    public const byte FecPayloadType = 122;

    private const int Start = RtpPacket.FixedHeaderLength;

    private readonly Parity parity = new();
    private FecGroup group;
    private ushort inserted;

    protected override void Protect(in Datagram datagram, in RtpPacket packet)
    {
        RtpHeader header = packet.Header with { Sequence = (ushort)(packet.Header.Sequence + inserted) };
        if (group.Count == 0 || header.Sequence != (ushort)(group.Base + group.Count))
        {
            group = new FecGroup(header.Sequence, 1, 0);
            parity.Reset();
        }

        // The parity is of the packet without RED.
        Buffer[0] = 0x80;
        header.WriteTo(Buffer);
        packet.Payload.CopyTo(Buffer.AsSpan(Start));
        parity.Add(Buffer.AsSpan(0, Start + packet.Payload.Length));
        packet.Payload.CopyTo(Buffer.AsSpan(Start + 1));
        SendInRed(datagram, header, packet.Payload.Length);

        group = group with { Count = group.Count + 1 };
        if (group.Count == groupSize || header.Marker)
        {
            int length = new FecPacket(group, parity.Fields, parity.Payload).WriteUlp(Buffer.AsSpan(Start + 1));
            SendInRed(datagram,
                header with { PayloadType = FecPayloadType, Marker = false, Sequence = (ushort)(header.Sequence + 1) }, length);
            (group, inserted) = (default, (ushort)(inserted + 1));
        }
    }

    private void SendInRed(in Datagram like, RtpHeader header, int blockLength)
    {
        (header with { PayloadType = RedPayloadType }).WriteTo(Buffer);
        Buffer[Start] = header.PayloadType;
        Next.OnDatagram(new Datagram(Buffer.AsSpan(0, Start + 1 + blockLength), like.Time, like.Source, like.Destination));
    }
}
