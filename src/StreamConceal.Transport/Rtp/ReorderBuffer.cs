using System.Buffers;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Rtp;

/// <summary>
/// Puts RTP packets in sequence order. A packet in order passes at once and without a copy; one behind a gap
/// waits for at most <paramref name="latency"/>.
/// </summary>
internal sealed class ReorderBuffer(IDepacketizer output, TimeSpan latency, ReceptionCounters counters)
{
    private const int Capacity = InputLimits.ReorderPackets;

    /// <summary>A lone packet this far ahead of a stream that goes on in order has a corrupt sequence number.</summary>
    private const int StrayDistance = 4;

    private readonly Slot[] slots = new Slot[Capacity];

    /// <summary>The waiting packets in order of arrival; entries of released ones leave when they reach the front.</summary>
    private readonly Queue<(long Sequence, TimeSpan Arrival)> waiting = new();

    private int heldPackets;
    private int heldBytes;
    private int lost;
    private int passedSinceHold;
    private bool isStarted;

    /// <summary>Packets before the first one to arrive may still come.</summary>
    private bool awaitsEarlier;

    /// <summary>The highest sequence number so far, extended by its wraps (RFC 3550 §A.1).</summary>
    public long Highest { get; private set; }

    /// <summary>The extended sequence number that is due.</summary>
    public long Next { get; private set; }

    public long GapsGivenUp { get; private set; }

    public TimeSpan Latency => latency;

    public TimeSpan? NextDeadline => waiting.TryPeek(out var oldest) ? oldest.Arrival + latency : null;

    /// <summary>Whether a packet behind the highest one is still being waited for.</summary>
    public bool Awaits(ushort sequence) =>
        Extend(sequence) is var extended && extended < Highest && extended >= (awaitsEarlier ? Highest - Capacity + 1 : Next)
        && SlotOf(extended).Sequence != extended;

    /// <summary>Names the first packet to arrive. Unless it opens the stream, earlier ones get one latency to come.</summary>
    public void Start(ushort sequence, bool opensStream)
    {
        // One cycle of headroom keeps the numbers of earlier packets positive.
        Next = Highest = sequence + (1L << 16);
        (isStarted, awaitsEarlier) = (true, !opensStream);
    }

    public void Add(in RtpPacket packet, TimeSpan arrival)
    {
        if (!isStarted)
        {
            Start(packet.Header.Sequence, opensStream: true);
        }

        long sequence = Extend(packet.Header.Sequence);
        if (awaitsEarlier && sequence < Next && Highest - sequence < Capacity)
        {
            Next = sequence;
        }

        if (SlotOf(sequence).Sequence == sequence)
        {
            counters.PacketsDuplicated++;
            return;
        }

        if (sequence < Next)
        {
            counters.PacketsLate++;
            return;
        }

        Highest = Math.Max(Highest, sequence);
        ReleaseUpTo(heldBytes > InputLimits.ReorderBytes ? sequence : sequence - Capacity + 1);
        if (sequence == Next && !awaitsEarlier)
        {
            SlotOf(sequence) = new Slot { Sequence = sequence };
            passedSinceHold++;
            Pass(packet, arrival);
            ReleaseReady();
        }
        else
        {
            Hold(packet, sequence, arrival);
        }
    }

    public void AdvanceTo(TimeSpan now)
    {
        while (waiting.TryPeek(out var oldest) && oldest.Arrival + latency <= now)
        {
            if (heldPackets == 1 && passedSinceHold >= StrayDistance && oldest.Sequence - Next >= StrayDistance)
            {
                counters.PacketsMalformed++;
                Free(ref SlotOf(oldest.Sequence));
                SlotOf(oldest.Sequence) = default;
                Highest = Next - 1;
                waiting.Clear();
            }
            else
            {
                ReleaseUpTo(oldest.Sequence + 1);
            }
        }
    }

    public void Complete()
    {
        AdvanceTo(TimeSpan.MaxValue);
        output.Complete();
    }

    private long Extend(ushort sequence) => Highest + (short)(sequence - Highest);

    private ref Slot SlotOf(long sequence) => ref slots[sequence & (Capacity - 1)];

    private void Hold(in RtpPacket packet, long sequence, TimeSpan arrival)
    {
        byte[] payload = ArrayPool<byte>.Shared.Rent(Math.Max(1, packet.Payload.Length));
        packet.Payload.CopyTo(payload);
        SlotOf(sequence) = new Slot
        {
            Sequence = sequence,
            Header = packet.Header,
            Arrival = arrival,
            Payload = payload,
            Length = packet.Payload.Length,
        };
        heldPackets++;
        heldBytes += packet.Payload.Length;
        passedSinceHold = 0;
        waiting.Enqueue((sequence, arrival));
    }

    /// <summary>Gives up every missing packet before <paramref name="end"/>.</summary>
    private void ReleaseUpTo(long end)
    {
        while (Next < end)
        {
            awaitsEarlier = false;
            if (SlotOf(Next).Payload is null)
            {
                int missing = heldPackets == 0 ? (int)(end - Next) : 1;
                lost += missing;
                Next += missing;
            }

            ReleaseReady();
        }
    }

    private void ReleaseReady()
    {
        while (SlotOf(Next).Payload is { } payload)
        {
            ref Slot slot = ref SlotOf(Next);
            Pass(new RtpPacket(slot.Header, payload.AsSpan(0, slot.Length)), slot.Arrival);
            Free(ref slot);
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
        GapsGivenUp += Math.Sign(lost);
        lost = 0;
        Next++;
        output.OnPacket(packet, arrival, lostBefore);
    }

    private void Free(ref Slot slot)
    {
        ArrayPool<byte>.Shared.Return(slot.Payload!);
        slot.Payload = null;
        heldPackets--;
        heldBytes -= slot.Length;
    }

    /// <summary>A waiting packet or, without a payload, the memory of one that has passed.</summary>
    private struct Slot
    {
        public long Sequence;
        public RtpHeader Header;
        public TimeSpan Arrival;
        public byte[]? Payload;
        public int Length;
    }
}
