using System.Buffers.Binary;

namespace StreamConceal.Transport.Fec;

/// <summary>Copies of the latest RTP packets of one stream, by sequence number.</summary>
internal sealed class PacketHistory
{
    private readonly (byte[]? Bytes, int Length)[] slots = new (byte[]?, int)[InputLimits.FecPackets];

    /// <summary>Empty if the packet is not here.</summary>
    public ReadOnlySpan<byte> this[ushort sequence] =>
        slots[sequence % slots.Length] is ({ } bytes, > 0 and var length)
        && BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(2)) == sequence ? bytes.AsSpan(0, length) : default;

    public void Add(ushort sequence, ReadOnlySpan<byte> packet)
    {
        ref (byte[]? Bytes, int Length) slot = ref slots[sequence % slots.Length];
        slot.Length = packet.Length <= InputLimits.FecPacketBytes ? packet.Length : 0;
        if (!(slot.Bytes?.Length >= slot.Length))
        {
            slot.Bytes = new byte[Math.Max(slot.Length, 1500)];
        }

        packet[..slot.Length].CopyTo(slot.Bytes);
    }

    public void Clear()
    {
        foreach (ref (byte[]? Bytes, int Length) slot in slots.AsSpan())
        {
            slot.Length = 0;
        }
    }
}
