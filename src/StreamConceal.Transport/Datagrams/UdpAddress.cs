using System.Net;

namespace StreamConceal.Transport.Datagrams;

/// <summary>An address and port that needs no allocation.</summary>
internal readonly record struct UdpAddress(HostAddress Host, ushort Port)
{
    public bool IsIPv4 => Host.IsIPv4;

    /// <inheritdoc cref="HostAddress.From"/>
    public static UdpAddress From(ReadOnlySpan<byte> host, int port) => new(HostAddress.From(host), (ushort)port);

    public static UdpAddress From(IPEndPoint endPoint) => From(endPoint.Address.GetAddressBytes(), endPoint.Port);

    public bool IsIn(IPNetwork network)
    {
        Span<byte> bytes = stackalloc byte[16];
        network.BaseAddress.TryWriteBytes(bytes, out int length);
        int hostBits = (8 * length) - network.PrefixLength;
        HostAddress start = HostAddress.From(bytes[..length]);
        return hostBits == 128 || new UInt128(start.High ^ Host.High, start.Low ^ Host.Low) >> hostBits == 0;
    }

    public IPEndPoint ToEndPoint()
    {
        Span<byte> bytes = stackalloc byte[16];
        Host.WriteTo(bytes);
        return new IPEndPoint(new IPAddress(IsIPv4 ? bytes[12..] : bytes), Port);
    }

    public override string ToString() => ToEndPoint().ToString();
}
