using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Rtcp;

/// <summary>What a report block says of one source (RFC 3550 §6.4.1). Retransmissions in their own stream do not count.</summary>
internal sealed class ReceptionStatistics
{
    private long first;
    private long highest;
    private long received;
    private long expectedBefore;
    private long receivedBefore;
    private uint transit;
    private double jitter;

    public void Add(in RtpHeader header, TimeSpan arrival)
    {
        uint newTransit = (uint)MediaClock.Ticks(arrival) - header.Timestamp;
        if (received++ == 0)
        {
            (first, highest, transit) = (header.Sequence, header.Sequence, newTransit);
        }

        // §A.8.
        jitter += (Math.Abs((long)(int)(newTransit - transit)) - jitter) / 16;
        transit = newTransit;
        highest += Math.Max((short)0, (short)(header.Sequence - highest));
    }

    /// <summary>Writes the block, and starts a new interval (§A.3).</summary>
    public void WriteBlock(ref RtcpWriter writer, uint ssrc, SenderReport? lastReport, TimeSpan now)
    {
        long expected = highest - first + 1;
        long lostLately = expected - expectedBefore - (received - receivedBefore);
        long fraction = lostLately <= 0 ? 0 : Math.Min(255, (lostLately << 8) / (expected - expectedBefore));
        (expectedBefore, receivedBefore) = (expected, received);
        writer.Add(ssrc);
        writer.Add((uint)((fraction << 24) | (Math.Clamp(expected - received, -0x80_0000, 0x7F_FFFF) & 0xFF_FFFF)));
        writer.Add((uint)highest);
        writer.Add((uint)jitter);
        writer.Add((uint)(lastReport?.NtpTime >> 16 ?? 0));
        writer.Add((uint)Math.Max(0, (now - lastReport?.Arrival)?.TotalSeconds * 65536 ?? 0));
    }
}
