using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Rtp;

/// <summary>
/// Puts RTP packets in sequence order. A packet in order passes at once and without a copy; one behind a gap
/// waits for at most <paramref name="latency"/>. With a <paramref name="pace"/>, the wait for a picture's last packet
/// counts from when that was due.
/// </summary>
internal sealed class ReorderBuffer(IDepacketizer output, TimeSpan latency, ReceptionCounters counters, SenderPace? pace = null)
{
    /// <summary>A lone packet this far ahead of those that came after it has a corrupt sequence number.</summary>
    private const int StrayDistance = 4;

    /// <summary>
    /// A lone packet this far ahead waits for the next one to confirm it, however long that takes (RFC 3550 §A.1).
    /// </summary>
    private const int DoubtfulDistance = 16;

    private readonly PacketRing ring = new();

    /// <summary>The waiting packets in order of arrival; entries of released ones leave when they reach the front.</summary>
    private readonly Queue<(long Sequence, TimeSpan Arrival, long Ordinal)> waiting = new();

    private int lost;
    private long arrivals;
    private (long Latest, long Before) recent;
    private long? doubtful;
    private bool isStarted;

    /// <summary>Packets before the first one to arrive may still come.</summary>
    private bool awaitsEarlier;

    /// <summary>The highest sequence number so far, extended by its wraps (RFC 3550 §A.1).</summary>
    public long Highest { get; private set; }

    /// <summary>The extended sequence number that is due.</summary>
    public long Next { get; private set; }

    public long GapsGivenUp { get; private set; }

    public TimeSpan Latency => latency;

    public TimeSpan? NextDeadline =>
        waiting.TryPeek(out var oldest) ? Deadlines.Earlier(oldest.Arrival + latency, PictureEndDeadline) : null;

    /// <summary>When to give up the packet that is due, if it alone is missing and it ends a picture.</summary>
    private TimeSpan? PictureEndDeadline =>
        pace is not null && ring.Holds(Next + 1)
        && pace.EndWasDue(ring.Peek(Next + 1, out TimeSpan noticed).Header) + latency is { } deadline
            ? (deadline > noticed ? deadline : noticed)
            : null;

    /// <summary>Whether a packet behind the highest one is still being waited for.</summary>
    public bool Awaits(ushort sequence) =>
        Extend(sequence) is var extended && extended < Highest
        && extended >= (awaitsEarlier ? Highest - PacketRing.Capacity + 1 : Next)
        && !ring.HasSeen(extended);

    /// <summary>Names the first packet to arrive. Unless it opens the stream, earlier ones get one latency to come.</summary>
    public void Start(ushort sequence, bool opensStream)
    {
        // One cycle of headroom keeps the numbers of earlier packets positive.
        Next = Highest = sequence + (1L << 16);
        (isStarted, awaitsEarlier) = (true, !opensStream);
    }

    public void Add(in RtpPacket packet, TimeSpan arrival, PacketOrigin origin = PacketOrigin.Direct)
    {
        if (!isStarted)
        {
            Start(packet.Header.Sequence, opensStream: true);
        }

        long sequence = Extend(packet.Header.Sequence);
        (arrivals, recent) = (arrivals + 1, (sequence, recent.Latest));
        Resolve(isStray: doubtful - sequence >= StrayDistance);
        if (awaitsEarlier && sequence < Next && Highest - sequence < PacketRing.Capacity)
        {
            Next = sequence;
        }

        if (ring.HasSeen(sequence))
        {
            counters.PacketsDuplicated++;
            return;
        }

        if (sequence < Next)
        {
            counters.PacketsLate++;
            return;
        }

        counters.CountRecovery(origin);
        Highest = Math.Max(Highest, sequence);
        ReleaseUpTo(ring.Bytes > InputLimits.ReorderBytes ? sequence : sequence - PacketRing.Capacity + 1);
        if (sequence == Next && !awaitsEarlier)
        {
            ring.Remember(sequence);
            Pass(packet, arrival);
            ReleaseReady();
        }
        else
        {
            ring.Hold(sequence, packet, arrival);
            waiting.Enqueue((sequence, arrival, arrivals));
        }
    }

    public void AdvanceTo(TimeSpan now)
    {
        while (NextDeadline <= now)
        {
            if (PictureEndDeadline <= now)
            {
                ReleaseUpTo(Next + 1);
                continue;
            }

            var oldest = waiting.Peek();
            long sequence = oldest.Sequence;
            bool standsApart = sequence - Next >= StrayDistance && ring.IsAlone(sequence, StrayDistance);
            if (standsApart && oldest.Ordinal == arrivals && sequence - Next >= DoubtfulDistance)
            {
                doubtful = waiting.Dequeue().Sequence;
            }
            else if (standsApart && sequence - LowestSince(oldest.Ordinal) >= StrayDistance)
            {
                Drop(waiting.Dequeue().Sequence);
            }
            else
            {
                ReleaseUpTo(sequence + 1);
            }
        }
    }

    public void Complete()
    {
        AdvanceTo(TimeSpan.MaxValue);
        Resolve(isStray: false);
        output.Complete();
    }

    private long Extend(ushort sequence) => Highest + (short)(sequence - Highest);

    /// <summary>The lower of the last two packets that came after a given one; either may be a stray itself.</summary>
    private long? LowestSince(long ordinal) => (arrivals - ordinal) switch
    {
        0 => null,
        1 => recent.Latest,
        _ => Math.Min(recent.Latest, recent.Before),
    };

    private void Resolve(bool isStray)
    {
        if (doubtful is { } sequence && isStray)
        {
            Drop(sequence);
        }
        else if (doubtful is { } confirmed)
        {
            ReleaseUpTo(confirmed + 1);
        }

        doubtful = null;
    }

    private void Drop(long sequence)
    {
        counters.PacketsMalformed++;
        ring.Forget(sequence);
        while (Highest >= Next && !ring.Holds(Highest))
        {
            Highest--;
        }

        ReleaseReady();
    }

    /// <summary>Gives up every missing packet before <paramref name="end"/>.</summary>
    private void ReleaseUpTo(long end)
    {
        while (Next < end)
        {
            awaitsEarlier = false;
            if (!ring.Holds(Next))
            {
                int missing = ring.Count == 0 ? (int)(end - Next) : 1;
                lost += missing;
                Next += missing;
            }

            ReleaseReady();
        }
    }

    private void ReleaseReady()
    {
        for (long sequence = Next; !awaitsEarlier && ring.Holds(sequence); sequence++)
        {
            Pass(ring.Peek(sequence, out TimeSpan arrival), arrival);
            ring.Remember(sequence);
        }

        while (waiting.TryPeek(out var oldest) && oldest.Sequence < Next)
        {
            waiting.Dequeue();
        }
    }

    private void Pass(in RtpPacket packet, TimeSpan arrival)
    {
        int lostBefore = lost;
        counters.PacketsLost += lost;
        counters.PacketsExpected += lost + 1;
        GapsGivenUp += Math.Sign(lost);
        lost = 0;
        Next++;
        if (!packet.Payload.IsEmpty || lostBefore > 0)
        {
            pace?.Note(packet.Header, arrival, followsLoss: lostBefore > 0);
        }

        output.OnPacket(packet, arrival, lostBefore);
    }
}
