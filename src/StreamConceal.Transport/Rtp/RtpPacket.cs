using System.Buffers;
using System.Buffers.Binary;

namespace StreamConceal.Transport.Rtp;

/// <summary>An RTP packet (RFC 3550 §5.1). The payload is without CSRCs, header extension and padding.</summary>
internal readonly ref struct RtpPacket(RtpHeader header, ReadOnlySpan<byte> payload)
{
    public const int FixedHeaderLength = 12;

    public RtpHeader Header { get; } = header;

    public ReadOnlySpan<byte> Payload { get; } = payload;

    /// <summary>RTCP on the same port is told by its packet types (RFC 5761 §4).</summary>
    public static bool IsRtcp(ReadOnlySpan<byte> datagram) => datagram is [>= 0x80 and < 0xC0, >= 192 and <= 223, _, _, ..];

    public static bool TryParse(ReadOnlySpan<byte> datagram, out RtpPacket packet)
    {
        packet = default;
        if (datagram.Length < FixedHeaderLength || datagram[0] >> 6 != 2 || IsRtcp(datagram))
        {
            return false;
        }

        int start = PayloadStart(datagram);
        int end = datagram.Length - ((datagram[0] & 0x20) != 0 ? datagram[^1] : 0);
        if (start > end)
        {
            return false;
        }

        var header = new RtpHeader(
            PayloadType: (byte)(datagram[1] & 0x7F),
            Marker: datagram[1] >= 0x80,
            Sequence: BinaryPrimitives.ReadUInt16BigEndian(datagram[2..]),
            Timestamp: BinaryPrimitives.ReadUInt32BigEndian(datagram[4..]),
            Ssrc: BinaryPrimitives.ReadUInt32BigEndian(datagram[8..]));
        packet = new RtpPacket(header, datagram[start..end]);
        return true;
    }

    /// <summary>
    /// Copies a valid packet with new header fields, and without the first bytes of its payload. CSRCs, extension and
    /// padding stay, since FEC covers them.
    /// </summary>
    public static ReadOnlySpan<byte> Unwrap(
        ReadOnlySpan<byte> datagram, RtpHeader header, int prefixLength, ArrayBufferWriter<byte> target)
    {
        int start = PayloadStart(datagram);
        target.ResetWrittenCount();
        Span<byte> copy = target.GetSpan(datagram.Length)[..(datagram.Length - prefixLength)];
        datagram[..start].CopyTo(copy);
        datagram[(start + prefixLength)..].CopyTo(copy[start..]);
        header.WriteTo(copy);
        return copy;
    }

    private static int PayloadStart(ReadOnlySpan<byte> datagram)
    {
        int start = FixedHeaderLength + (4 * (datagram[0] & 0x0F));
        return (datagram[0] & 0x10) == 0 ? start
            : start + 4 > datagram.Length ? int.MaxValue
            : start + 4 + (4 * BinaryPrimitives.ReadUInt16BigEndian(datagram[(start + 2)..]));
    }
}
