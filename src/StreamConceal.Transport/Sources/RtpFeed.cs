using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Sources;

/// <summary>One RTP stream: tells loss from a jump of the counters, and reorders.</summary>
internal sealed class RtpFeed(IDepacketizer depacketizer, TimeSpan latency, ReceptionCounters counters) : IFeed
{
    /// <summary>Within this distance a packet is of the stream whatever its timestamp (RFC 3550 §A.1, MAX_MISORDER).</summary>
    private const int Near = 100;

    /// <summary>Beyond this distance the wall clock has to confirm an outage (MAX_DROPOUT).</summary>
    private const int Far = 3000;

    private const int Second = AccessUnit.ClockRate;

    private RtpHeader? latest;
    private TimeSpan latestArrival;

    public ReorderBuffer Buffer { get; } = new(depacketizer, latency, counters);

    public TimeSpan? NextDeadline => Buffer.NextDeadline;

    public bool Fits(in Datagram datagram)
    {
        if (latest is not { } last || !RtpPacket.TryParse(datagram.Payload, out RtpPacket packet))
        {
            return true;
        }

        int distance = (short)(packet.Header.Sequence - Buffer.Highest);
        int ticks = (int)(packet.Header.Timestamp - last.Timestamp);
        long elapsed = MediaClock.Ticks(datagram.Time - latestArrival);
        return distance switch
        {
            >= -Near and <= Near => true,
            < 0 => Buffer.Awaits(packet.Header.Sequence),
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
            Buffer.Start(packet.Header.Sequence, FeedProbe.OpensStream(packet.Payload));
        }

        (latest, latestArrival) = (packet.Header, datagram.Time);
        Buffer.Add(packet, datagram.Time);
    }

    public void AdvanceTo(TimeSpan now) => Buffer.AdvanceTo(now);

    public void Complete() => Buffer.Complete();
}
