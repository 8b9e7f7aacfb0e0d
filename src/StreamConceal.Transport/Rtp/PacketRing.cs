using System.Buffers;

namespace StreamConceal.Transport.Rtp;

/// <summary>Copies of waiting packets by their extended sequence numbers, and the numbers of those that have passed.</summary>
internal sealed class PacketRing
{
    public const int Capacity = InputLimits.ReorderPackets;

    private readonly Slot[] slots = new Slot[Capacity];

    public int Count { get; private set; }

    public int Bytes { get; private set; }

    public bool HasSeen(long sequence) => SlotOf(sequence).Sequence == sequence;

    public bool Holds(long sequence) => HasSeen(sequence) && SlotOf(sequence).Payload is not null;

    /// <summary>Whether no other packet is held nearer than <paramref name="reach"/>.</summary>
    public bool IsAlone(long sequence, int reach)
    {
        int distance = 1;
        while (distance < reach && !Holds(sequence - distance) && !Holds(sequence + distance))
        {
            distance++;
        }

        return distance == reach;
    }

    public void Hold(long sequence, in RtpPacket packet, TimeSpan arrival)
    {
        byte[] payload = ArrayPool<byte>.Shared.Rent(packet.Payload.Length);
        packet.Payload.CopyTo(payload);
        Put(sequence, new Slot(sequence, packet.Header, arrival, payload, packet.Payload.Length));
    }

    public RtpPacket Peek(long sequence, out TimeSpan arrival)
    {
        Slot slot = SlotOf(sequence);
        arrival = slot.Arrival;
        return new RtpPacket(slot.Header, slot.Payload.AsSpan(0, slot.Length));
    }

    /// <summary>Keeps only the number, by which a duplicate will be known.</summary>
    public void Remember(long sequence) => Put(sequence, new Slot { Sequence = sequence });

    public void Forget(long sequence) => Put(sequence, default);

    private ref Slot SlotOf(long sequence) => ref slots[sequence & (Capacity - 1)];

    private void Put(long sequence, Slot content)
    {
        ref Slot slot = ref SlotOf(sequence);
        if (slot.Payload is not null)
        {
            ArrayPool<byte>.Shared.Return(slot.Payload);
            Count--;
        }

        Count += content.Payload is null ? 0 : 1;
        Bytes += content.Length - slot.Length;
        slot = content;
    }

    private readonly record struct Slot(long Sequence, RtpHeader Header, TimeSpan Arrival, byte[]? Payload, int Length);
}
