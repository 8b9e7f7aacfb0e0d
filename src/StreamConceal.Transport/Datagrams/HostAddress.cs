using System.Buffers.Binary;

namespace StreamConceal.Transport.Datagrams;

/// <summary>
/// The 128 bits of an IP address. It is no <see cref="UInt128"/>, because no method that touches one can be compiled
/// ahead of time, and the way to the first frame would have some two hundred.
/// </summary>
internal readonly record struct HostAddress(ulong High, ulong Low)
{
    private const ulong MappedPrefix = 0xFFFF_0000_0000;

    /// <summary>IPv4 is held in its IPv6-mapped form, so its address is the last 32 bits.</summary>
    public bool IsIPv4 => High == 0 && Low >> 32 == MappedPrefix >> 32;

    /// <summary>Takes the 4 or 16 bytes of an address in network order.</summary>
    public static HostAddress From(ReadOnlySpan<byte> bytes) => bytes.Length == 4
        ? new(0, MappedPrefix | BinaryPrimitives.ReadUInt32BigEndian(bytes))
        : new(BinaryPrimitives.ReadUInt64BigEndian(bytes), BinaryPrimitives.ReadUInt64BigEndian(bytes[8..]));

    /// <summary>Writes all 16 bytes in network order.</summary>
    public void WriteTo(Span<byte> bytes)
    {
        BinaryPrimitives.WriteUInt64BigEndian(bytes, High);
        BinaryPrimitives.WriteUInt64BigEndian(bytes[8..], Low);
    }
}
