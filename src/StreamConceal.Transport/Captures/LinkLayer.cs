using System.Buffers.Binary;

namespace StreamConceal.Transport.Captures;

/// <summary>Finds the IP packet in a frame. The numbers are tcpdump's LINKTYPE values.</summary>
internal static class LinkLayer
{
    private const int BsdLoopback = 0;
    private const int Ethernet = 1;
    private const int LegacyRaw = 12;
    private const int Raw = 101;
    private const int OpenBsdLoopback = 108;
    private const int LinuxCooked = 113;
    private const int RawIPv4 = 228;
    private const int RawIPv6 = 229;
    private const int LinuxCooked2 = 276;

    /// <summary>False for an unknown kind of link. The packet is empty if the frame holds something else than IP.</summary>
    public static bool TryUnwrap(CapturedFrame frame, out ReadOnlySpan<byte> packet)
    {
        ReadOnlySpan<byte> bytes = frame.Bytes;
        switch (frame.LinkType)
        {
            case Ethernet:
                packet = AfterEtherType(bytes, typeAt: 12, payloadAt: 14);
                return true;
            case LinuxCooked:
                packet = AfterEtherType(bytes, typeAt: 14, payloadAt: 16);
                return true;
            case LinuxCooked2:
                packet = AfterEtherType(bytes, typeAt: 0, payloadAt: 20);
                return true;
            case BsdLoopback or OpenBsdLoopback:
                packet = bytes[Math.Min(4, bytes.Length)..];
                return true;
            default:
                packet = bytes;
                return frame.LinkType is Raw or LegacyRaw or RawIPv4 or RawIPv6;
        }
    }

    private static ReadOnlySpan<byte> AfterEtherType(ReadOnlySpan<byte> bytes, int typeAt, int payloadAt)
    {
        while (payloadAt <= bytes.Length)
        {
            switch (BinaryPrimitives.ReadUInt16BigEndian(bytes[typeAt..]))
            {
                case 0x0800 or 0x86DD:
                    return bytes[payloadAt..];
                case 0x8100 or 0x88A8 or 0x9100:
                    // A VLAN tag: two bytes of its own, then the next type.
                    (typeAt, payloadAt) = (payloadAt + 2, payloadAt + 4);
                    break;
                default:
                    return default;
            }
        }

        return default;
    }
}
