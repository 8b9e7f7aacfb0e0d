using System.Buffers;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Recovery;

/// <summary>
/// What RIST's simple profile (VSF TR-06-1) adds to RTP with NACK: a retransmission is the original packet under an odd SSRC,
/// and a sender sends only while its reports are answered.
/// </summary>
internal sealed class RistStep(ReceptionContext context, IRtcpRoute route, IDatagramSink next) : DatagramStep(next)
{
    /// <summary>Half the longest pause that the profile allows.</summary>
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(50);

    private readonly ArrayBufferWriter<byte> original = new();
    private readonly uint ownSsrc = (uint)Random.Shared.NextInt64();
    private TimeSpan nextAnswer;
    private bool hasWarned;

    public override void OnDatagram(in Datagram datagram)
    {
        if (RtpPacket.TryParse(datagram.Payload, out RtpPacket packet) && (packet.Header.Ssrc & 1) != 0
            && context.Followed?.Ssrc == packet.Header.Ssrc - 1)
        {
            RtpHeader header = packet.Header with { Ssrc = packet.Header.Ssrc - 1 };
            ReadOnlySpan<byte> bytes = RtpPacket.Unwrap(datagram.Payload, header, 0, original);
            Next.OnDatagram(new Datagram(bytes, datagram.Time, datagram.Source, datagram.Destination)
            {
                Origin = PacketOrigin.Retransmission,
            });
            return;
        }

        if (RtpPacket.IsRtcp(datagram.Payload) && datagram.Time >= nextAnswer
            && (context.Followed?.Address.Host ?? datagram.Source.Host) == datagram.Source.Host)
        {
            Answer(datagram);
        }
        else if (!hasWarned
            && datagram.Payload is [< 0x40, _, 0x88, 0xB5 or 0xB6, ..] or [< 0x40, _, 0xCC, 0xE0, ..] or [< 0x40, _, 8, 0, ..])
        {
            // The main profile's tunnel: GRE with one of its protocol types.
            hasWarned = true;
            string problem = $"{datagram.Source} sends RIST's main profile, which is not supported; set it to the simple profile";
            context.Logger.PeerRefused(problem);
        }

        Next.OnDatagram(datagram);
    }

    /// <summary>Never longer than the report that it answers, so that a forged source address gains nothing.</summary>
    private void Answer(in Datagram report)
    {
        RtcpWriter writer = new(stackalloc byte[32], ownSsrc);
        writer.Begin(RtcpType.ReceiverReport, count: 0);
        writer.AddName("rist"u8);
        if (writer.Written.Length <= report.Payload.Length)
        {
            nextAnswer = report.Time + ShortestPause;
            route.Send(writer.Written, report.Source);
        }
    }
}
