using System.Buffers;

namespace StreamConceal.Transport.Rtp;

/// <summary>Copies of waiting packets by their extended sequence numbers, and the numbers of those that have passed.</summary>
internal sealed class PacketRing
{
    public const int Capacity = InputLimits.ReorderPackets;

    private readonly long[] seen = new long[Capacity];

    /// <summary>By slot. Few packets wait, and a table for all would be a large object to collect at each restart.</summary>
    private readonly Dictionary<int, Copy> held = new(capacity: 64);

    public int Count => held.Count;

    public int Bytes { get; private set; }

    public bool HasSeen(long sequence) => seen[SlotOf(sequence)] == sequence;

    public bool Holds(long sequence) => HasSeen(sequence) && held.ContainsKey(SlotOf(sequence));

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
        Remember(sequence);
        held.Add(SlotOf(sequence), new Copy(packet.Header, arrival, payload, packet.Payload.Length));
        Bytes += packet.Payload.Length;
    }

    public RtpPacket Peek(long sequence, out TimeSpan arrival)
    {
        Copy copy = held[SlotOf(sequence)];
        arrival = copy.Arrival;
        return new RtpPacket(copy.Header, copy.Payload.AsSpan(0, copy.Length));
    }

    /// <summary>Keeps only the number, by which a duplicate will be known.</summary>
    public void Remember(long sequence)
    {
        Forget(sequence);
        seen[SlotOf(sequence)] = sequence;
    }

    public void Forget(long sequence)
    {
        seen[SlotOf(sequence)] = 0;
        if (held.Remove(SlotOf(sequence), out Copy copy))
        {
            ArrayPool<byte>.Shared.Return(copy.Payload);
            Bytes -= copy.Length;
        }
    }

    private static int SlotOf(long sequence) => (int)(sequence & (Capacity - 1));

    private readonly record struct Copy(RtpHeader Header, TimeSpan Arrival, byte[] Payload, int Length);
}
