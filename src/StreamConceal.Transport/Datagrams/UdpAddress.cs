using System.Buffers.Binary;
using System.Net;

namespace StreamConceal.Transport.Datagrams;

/// <summary>An address and port that needs no allocation. IPv4 is held in its IPv6-mapped form.</summary>
internal readonly record struct UdpAddress(UInt128 Host, ushort Port)
{
    private const ulong MappedPrefix = 0xFFFF_0000_0000;

    public bool IsIPv4 => Host >> 32 == MappedPrefix >> 32;

    /// <summary>Takes the 4 or 16 bytes of an address in network order.</summary>
    public static UdpAddress From(ReadOnlySpan<byte> host, int port) => new(
        host.Length == 4
            ? MappedPrefix | BinaryPrimitives.ReadUInt32BigEndian(host)
            : BinaryPrimitives.ReadUInt128BigEndian(host),
        (ushort)port);

    public static UdpAddress From(IPEndPoint endPoint) => From(endPoint.Address.GetAddressBytes(), endPoint.Port);

    public bool IsIn(IPNetwork network)
    {
        Span<byte> bytes = stackalloc byte[16];
        network.BaseAddress.TryWriteBytes(bytes, out int length);
        int hostBits = (8 * length) - network.PrefixLength;
        return hostBits == 128 || (From(bytes[..length], 0).Host ^ Host) >> hostBits == 0;
    }

    public IPEndPoint ToEndPoint()
    {
        Span<byte> bytes = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, Host);
        return new IPEndPoint(new IPAddress(IsIPv4 ? bytes[12..] : bytes), Port);
    }

    public override string ToString() => ToEndPoint().ToString();
}
