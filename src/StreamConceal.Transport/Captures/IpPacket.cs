using System.Buffers.Binary;

namespace StreamConceal.Transport.Captures;

/// <summary>An IPv4 (RFC 791) or IPv6 (RFC 8200) packet that carries UDP, whole or as a fragment.</summary>
internal ref struct IpPacket
{
    private const byte Udp = 17;

    public ReadOnlySpan<byte> Source { get; private set; }

    public ReadOnlySpan<byte> Destination { get; private set; }

    public ReadOnlySpan<byte> Payload { get; private set; }

    /// <summary>The capture kept fewer bytes than the header declares.</summary>
    public bool IsCut { get; private set; }

    public uint FragmentId { get; private set; }

    public int FragmentOffset { get; private set; }

    public bool HasMoreFragments { get; private set; }

    public readonly bool IsFragment => HasMoreFragments || FragmentOffset > 0;

    public static bool TryParse(ReadOnlySpan<byte> bytes, out IpPacket packet)
    {
        packet = default;
        return bytes.Length >= 20 && (bytes[0] >> 4) switch
        {
            4 => packet.TryReadVersion4(bytes),
            6 => packet.TryReadVersion6(bytes),
            _ => false,
        };
    }

    private bool TryReadVersion4(ReadOnlySpan<byte> bytes)
    {
        int fragment = BinaryPrimitives.ReadUInt16BigEndian(bytes[6..]);
        Source = bytes[12..16];
        Destination = bytes[16..20];
        FragmentId = BinaryPrimitives.ReadUInt16BigEndian(bytes[4..]);
        FragmentOffset = 8 * (fragment & 0x1FFF);
        HasMoreFragments = (fragment & 0x2000) != 0;
        int start = 4 * (bytes[0] & 0x0F);
        return bytes[9] == Udp && start >= 20 && TryTakePayload(bytes, start, BinaryPrimitives.ReadUInt16BigEndian(bytes[2..]));
    }

    private bool TryReadVersion6(ReadOnlySpan<byte> bytes)
    {
        const byte HopByHop = 0, Routing = 43, Fragment = 44, DestinationOptions = 60;
        int start = 40;
        byte next = bytes[6];
        while (next is HopByHop or Routing or Fragment or DestinationOptions && start + 8 <= bytes.Length)
        {
            ReadOnlySpan<byte> header = bytes[start..];
            if (next == Fragment)
            {
                FragmentOffset = BinaryPrimitives.ReadUInt16BigEndian(header[2..]) & ~7;
                HasMoreFragments = (header[3] & 1) != 0;
                FragmentId = BinaryPrimitives.ReadUInt32BigEndian(header[4..]);
            }

            start += next == Fragment ? 8 : 8 * (header[1] + 1);
            next = header[0];
        }

        if (next != Udp || !TryTakePayload(bytes, start, 40 + BinaryPrimitives.ReadUInt16BigEndian(bytes[4..])))
        {
            return false;
        }

        Source = bytes[8..24];
        Destination = bytes[24..40];
        return true;
    }

    private bool TryTakePayload(ReadOnlySpan<byte> bytes, int start, int end)
    {
        IsCut = end > bytes.Length;
        end = Math.Min(end, bytes.Length);
        Payload = start <= end ? bytes[start..end] : default;
        return start <= end;
    }
}
