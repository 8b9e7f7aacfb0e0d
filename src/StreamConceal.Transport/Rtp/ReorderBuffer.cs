using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Rtp;

/// <summary>
/// Puts RTP packets in sequence order. A packet in order passes at once and without a copy; one behind a gap
/// waits for at most <paramref name="latency"/>. With a <paramref name="pace"/>, the wait for a picture's last packet
/// counts from when that was due. A packet that comes after its wait goes to the output if that is a journal.
/// </summary>
internal sealed class ReorderBuffer(IDepacketizer output, TimeSpan latency, ReceptionCounters counters, SenderPace? pace = null)
{
    /// <summary>A lone packet this far ahead of those that came after it is set aside.</summary>
    private const int StrayDistance = 4;

    /// <summary>
    /// A lone packet this far ahead waits for the next one to confirm it, however long that takes (RFC 3550 §A.1).
    /// </summary>
    private const int DoubtfulDistance = 16;

    private readonly PacketRing ring = new();
    private readonly StrayPackets strays = new(counters);
    private readonly RebuiltPackets rebuilt = new(counters);
    private readonly PacketJournal? journal = output as PacketJournal;

    /// <summary>The waiting packets in order of arrival; entries of released ones leave when they reach the front.</summary>
    private readonly Queue<Waiting> waiting = new();

    private int lost;
    private long arrivals;
    private (long Latest, long Before) recent;
    private Waiting? doubtful;
    private uint passedTimestamp;
    private bool isStarted;

    /// <summary>Packets before the first one to arrive may still come.</summary>
    private bool awaitsEarlier;

    /// <summary>The highest sequence number so far, extended by its wraps (RFC 3550 §A.1).</summary>
    public long Highest { get; private set; }

    /// <summary>The extended sequence number that is due.</summary>
    public long Next { get; private set; }

    public long GapsGivenUp { get; private set; }

    /// <summary>Sets the wait, in place of the fixed one.</summary>
    public AdaptiveLatency? Adaptive { get; init; }

    public TimeSpan Latency => Adaptive?.Current ?? latency;

    public TimeSpan? NextDeadline =>
        waiting.TryPeek(out var oldest) ? Deadlines.Earlier(oldest.Arrival + Latency, PictureEndDeadline) : null;

    /// <summary>When to give up the packet that is due, if it alone is missing and it ends a picture.</summary>
    private TimeSpan? PictureEndDeadline =>
        pace is not null && ring.Holds(Next + 1)
        && pace.EndWasDue(ring.Peek(Next + 1, out TimeSpan noticed).Header) + Latency is { } deadline
            ? (deadline > noticed ? deadline : noticed)
            : null;

    /// <summary>Whether a packet behind the highest one is missing, and would still be of use.</summary>
    public bool Awaits(ushort sequence) =>
        Extend(sequence) is var extended && extended < Highest
        && (extended >= (awaitsEarlier ? Highest - PacketRing.Capacity + 1 : Next)
            ? !ring.HasSeen(extended)
            : journal?.Awaits(sequence) == true);

    public bool HasSeen(long sequence) => ring.HasSeen(sequence);

    /// <summary>Names the first packet to arrive. Unless it opens the stream, earlier ones get one latency to come.</summary>
    public void Start(ushort sequence, bool opensStream)
    {
        // One cycle of headroom keeps the numbers of earlier packets positive.
        Next = Highest = sequence + (1L << 16);
        (isStarted, awaitsEarlier) = (true, !opensStream);
        journal?.AwaitsEarlier = !opensStream;
    }

    public void Add(in RtpPacket packet, TimeSpan arrival, PacketOrigin origin = PacketOrigin.Direct)
    {
        if (!isStarted)
        {
            Start(packet.Header.Sequence, opensStream: true);
        }

        long sequence = Extend(packet.Header.Sequence);
        if (awaitsEarlier && sequence < Next && Highest - sequence < PacketRing.Capacity)
        {
            Next = sequence;
        }

        // What is late or recovered says nothing of where the sender is now.
        if (sequence > Highest || (sequence >= Next && origin == PacketOrigin.Direct))
        {
            (arrivals, recent) = (arrivals + 1, (sequence, recent.Latest));
            Resolve(isStray: doubtful?.Sequence - sequence >= StrayDistance);
            while (strays.TryTakeBefore(sequence, packet.Header.Timestamp, Next, out RtpPacket stray))
            {
                Admit(Extend(stray.Header.Sequence), stray, arrival, PacketOrigin.Direct);
            }
        }

        Admit(sequence, packet, arrival, origin);
    }

    public void AdvanceTo(TimeSpan now)
    {
        ReleaseOverdue(now);
        rebuilt.AdvanceTo(now);
        journal?.AdvanceTo(now);
    }

    public void Complete()
    {
        ReleaseOverdue(TimeSpan.MaxValue);
        Resolve(isStray: false);
        strays.Complete();
        rebuilt.AdvanceTo(TimeSpan.MaxValue);
        output.Complete();
    }

    private void Admit(long sequence, in RtpPacket packet, TimeSpan arrival, PacketOrigin origin)
    {
        rebuilt.AdvanceTo(arrival);
        if (ring.HasSeen(sequence))
        {
            counters.PacketsDuplicated += origin == PacketOrigin.Direct && !rebuilt.Remove(sequence) ? 1 : 0;
            return;
        }

        Adaptive?.Note(sequence, Highest, arrival);
        if (sequence < Next)
        {
            AdmitLate(sequence, packet, origin);
            return;
        }

        counters.CountRecovery(origin);
        if (origin == PacketOrigin.Fec)
        {
            rebuilt.Add(sequence, arrival + Latency);
        }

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
            waiting.Enqueue(new Waiting(sequence, arrival, arrivals, passedTimestamp));
        }
    }

    private void AdmitLate(long sequence, in RtpPacket packet, PacketOrigin origin)
    {
        bool isUsed = journal?.TryInsert(packet) == true;
        counters.PacketsUsedLate += isUsed ? 1 : 0;
        counters.PacketsLate += isUsed || origin == PacketOrigin.Direct ? 1 : 0;
        if (isUsed && Highest - sequence < PacketRing.Capacity)
        {
            ring.Remember(sequence);
        }
    }

    private void ReleaseOverdue(TimeSpan now)
    {
        while (NextDeadline <= now)
        {
            if (PictureEndDeadline <= now)
            {
                ReleaseUpTo(Next + 1);
                continue;
            }

            Waiting oldest = waiting.Peek();
            long sequence = oldest.Sequence;
            bool standsApart = sequence - Next >= StrayDistance && ring.IsAlone(sequence, StrayDistance);
            if (standsApart && oldest.Ordinal == arrivals && sequence - Next >= DoubtfulDistance)
            {
                doubtful = TakeOldest();
            }
            else if (standsApart && sequence - LowestSince(oldest.Ordinal) >= StrayDistance)
            {
                SetAside(TakeOldest());
            }
            else
            {
                ReleaseUpTo(sequence + 1);
            }
        }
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
        if (doubtful is { } stray && isStray && ring.Holds(stray.Sequence))
        {
            SetAside(stray);
        }
        else if (doubtful is { } confirmed && !isStray)
        {
            ReleaseUpTo(confirmed.Sequence + 1);
        }

        doubtful = null;
    }

    private void SetAside(Waiting stray)
    {
        strays.Add(stray.Sequence, ring.Peek(stray.Sequence, out _), stray.TimestampThen);
        ring.Forget(stray.Sequence);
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

        DropReleased();
    }

    private Waiting TakeOldest()
    {
        Waiting oldest = waiting.Dequeue();
        DropReleased();
        return oldest;
    }

    /// <summary>A released packet at the front would set a deadline that nothing can meet.</summary>
    private void DropReleased()
    {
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
            passedTimestamp = packet.Header.Timestamp;
            pace?.Note(packet.Header, arrival, followsLoss: lostBefore > 0);
        }

        output.OnPacket(packet, arrival, lostBefore);
    }

    private readonly record struct Waiting(long Sequence, TimeSpan Arrival, long Ordinal, uint TimestampThen);
}
