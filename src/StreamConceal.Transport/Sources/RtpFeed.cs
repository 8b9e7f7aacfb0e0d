using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Sources;

/// <summary>One RTP stream: tells loss from a jump of the counters, reorders, and asks for what is missing.</summary>
internal sealed class RtpFeed(ReorderBuffer buffer, RtcpFeedback? feedback = null) : IFeed
{
    /// <summary>Within this distance a packet is of the stream whatever its timestamp (RFC 3550 §A.1, MAX_MISORDER).</summary>
    private const int Near = 100;

    /// <summary>Beyond this distance the wall clock has to confirm an outage (MAX_DROPOUT).</summary>
    private const int Far = 3000;

    private const int Second = AccessUnit.ClockRate;

    private RtpHeader? latest;
    private TimeSpan latestArrival;

    public TimeSpan? NextDeadline => Deadlines.Earlier(buffer.NextDeadline, feedback?.NextDeadline);

    public bool Fits(in Datagram datagram)
    {
        if (latest is not { } last || !RtpPacket.TryParse(datagram.Payload, out RtpPacket packet))
        {
            return true;
        }

        int distance = (short)(packet.Header.Sequence - buffer.Highest);
        int ticks = (int)(packet.Header.Timestamp - last.Timestamp);
        long elapsed = MediaClock.Ticks(datagram.Time - latestArrival);
        return distance switch
        {
            _ when datagram.Origin == PacketOrigin.Retransmission => buffer.Awaits(packet.Header.Sequence),
            >= -Near and <= Near => true,
            < 0 => buffer.Awaits(packet.Header.Sequence),
            <= Far => ticks > -Second && ticks < elapsed + (10L * Second) + ((long)distance * Second / 10),
            _ => Math.Abs(ticks - elapsed) < Second && elapsed > Second / 10,
        };
    }

    public void OnDatagram(in Datagram datagram)
    {
        if (!RtpPacket.TryParse(datagram.Payload, out RtpPacket packet))
        {
            return;
        }

        if (latest is null)
        {
            bool opensStream = FeedProbe.OpensStream(packet.Payload);
            buffer.Start(packet.Header.Sequence, opensStream);
            if (!opensStream)
            {
                feedback?.RequestKeyframe(datagram.Time);
            }
        }

        buffer.Add(packet, datagram.Time, datagram.Origin);
        if (datagram.Origin == PacketOrigin.Retransmission)
        {
            feedback?.OnRetransmission(packet.Header.Sequence, datagram.Time);
        }
        else if (latest is null || packet.Header.Sequence == (ushort)buffer.Highest)
        {
            (latest, latestArrival) = (packet.Header, datagram.Time);
        }

        if (datagram.Origin == PacketOrigin.Direct)
        {
            feedback?.OnPacket(packet.Header, datagram.Source, datagram.Time);
        }
    }

    /// <summary>A packet of another track has taken one of this stream's sequence numbers, which is no loss.</summary>
    public void SkipNumberOf(in Datagram datagram)
    {
        if (RtpPacket.TryParse(datagram.Payload, out RtpPacket packet)
            && Math.Abs((int)(short)(packet.Header.Sequence - buffer.Highest)) <= Near)
        {
            buffer.Add(new RtpPacket(packet.Header, []), datagram.Time);
        }
    }

    public void AdvanceTo(TimeSpan now)
    {
        buffer.AdvanceTo(now);
        feedback?.AdvanceTo(now);
    }

    public void Complete()
    {
        buffer.Complete();
        feedback?.SayGoodbye(latestArrival);
    }
}
