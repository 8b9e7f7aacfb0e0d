using System.Buffers;
using System.Buffers.Binary;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Recovery;

/// <summary>Turns retransmissions back into the packets that they stand for (RFC 4588 §4).</summary>
internal sealed class RetransmissionStep(ReceptionContext context, IDatagramSink next) : DatagramStep(next)
{
    private readonly ArrayBufferWriter<byte> original = new();

    public override void OnDatagram(in Datagram datagram)
    {
        if (!RtpPacket.TryParse(datagram.Payload, out RtpPacket packet)
            || context.Description?.RetransmittedType(datagram.Destination.Port, packet.Header.PayloadType) is not { } type)
        {
            Next.OnDatagram(datagram);
            return;
        }

        Consume(datagram);
        if (context.Followed is not { Ssrc: { } ssrc } video || !IsOf(video, datagram.Source, packet.Header.Ssrc))
        {
            context.Counters.PacketsForeign++;
        }
        else if (BinaryPrimitives.TryReadUInt16BigEndian(packet.Payload, out ushort sequence))
        {
            RtpHeader header = packet.Header with { PayloadType = (byte)type, Sequence = sequence, Ssrc = ssrc };
            ReadOnlySpan<byte> bytes = RtpPacket.Unwrap(datagram.Payload, header, sizeof(ushort), original);
            UdpAddress destination = datagram.Destination with { Port = (ushort)context.VideoPort };
            Next.OnDatagram(new Datagram(bytes, datagram.Time, video.Address, destination)
            {
                Origin = PacketOrigin.Retransmission,
            });
        }
    }

    /// <summary>§5.3: in a session of its own it has the video's SSRC; else it shares the video's socket.</summary>
    private bool IsOf(SenderId video, UdpAddress source, uint ssrc) => context.Description!.Retransmissions is null
        ? source == video.Address
        : (source.Host, ssrc) == (video.Address.Host, video.Ssrc);
}
