using System.Buffers.Binary;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Fec;

/// <summary>
/// A packet of either FEC scheme. Their headers have so many fixed or implied bits that content identifies them.
/// </summary>
internal readonly ref struct FecPacket(FecGroup group, ParityFields fields, ReadOnlySpan<byte> payload)
{
    public const int Smpte2022HeaderLength = 16;

    /// <summary>The FEC header, and a level header with the short mask.</summary>
    public const int UlpHeaderLength = 14;

    /// <summary>SMPTE 2022-1 sends columns this far above the media's port.</summary>
    public const int ColumnPortOffset = 2;

    public const int RowPortOffset = 4;

    public FecGroup Group { get; } = group;

    public ParityFields Fields { get; } = fields;

    public ReadOnlySpan<byte> Payload { get; } = payload;

    /// <summary>
    /// Reads SMPTE 2022-1, which RFC 6015 §4.2 repeats. The RTP header's P, X, CC and M bits are parity, and announce nothing.
    /// </summary>
    public static bool TryParseSmpte2022(ReadOnlySpan<byte> datagram, out FecPacket packet)
    {
        packet = default;
        if (datagram is not [>= 0x80 and < 0xC0, _, _, _, _, _, _, _, _, _, _, _, .. var header]
            || header is not [_, _, _, _, >= 0x80, 0, 0, 0, _, _, _, _, 0 or 0x40, > 0 and var step, > 0 and var count, 0, ..])
        {
            return false;
        }

        ParityFields fields = new(
            (ushort)(((datagram[0] & 0x3F) << 8) | (datagram[1] & 0x80) | (header[4] & 0x7F)),
            BinaryPrimitives.ReadUInt16BigEndian(header[2..]),
            BinaryPrimitives.ReadUInt32BigEndian(header[8..]));
        packet =
            new(new FecGroup(BinaryPrimitives.ReadUInt16BigEndian(header), step, count), fields, header[Smpte2022HeaderLength..]);
        return true;
    }

    /// <summary>Reads the payload of a ULPFEC packet that has one level of protection (RFC 5109 §7).</summary>
    public static bool TryParseUlp(ReadOnlySpan<byte> payload, out FecPacket packet)
    {
        packet = default;
        int maskLength = payload is [< 0x40, ..] ? 2 : 6;
        int start = UlpHeaderLength - 2 + maskLength;
        if (payload.Length <= start || payload[0] >= 0x80
            || BinaryPrimitives.ReadUInt16BigEndian(payload[10..]) != payload.Length - start)
        {
            return false;
        }

        Span<byte> mask = stackalloc byte[sizeof(ulong)];
        payload[(start - maskLength)..start].CopyTo(mask);
        FecGroup group = new(
            BinaryPrimitives.ReadUInt16BigEndian(payload[2..]), 1, 8 * maskLength, ~BinaryPrimitives.ReadUInt64BigEndian(mask));
        ParityFields fields = new(
            (ushort)(BinaryPrimitives.ReadUInt16BigEndian(payload) & ParityFields.BitMask),
            BinaryPrimitives.ReadUInt16BigEndian(payload[8..]),
            BinaryPrimitives.ReadUInt32BigEndian(payload[4..]));
        packet = new(group, fields, payload[start..]);
        return group.Omitted != ulong.MaxValue;
    }

    /// <summary>Writes a whole RTP packet, and gives its length.</summary>
    public int WriteSmpte2022(RtpHeader header, bool isRow, Span<byte> target)
    {
        target[0] = (byte)(0x80 | (Fields.Bits >> 8));
        (header with { Marker = (Fields.Bits & 0x80) != 0 }).WriteTo(target);
        Span<byte> fec = target[RtpPacket.FixedHeaderLength..];
        BinaryPrimitives.WriteUInt16BigEndian(fec, Group.Base);
        BinaryPrimitives.WriteUInt16BigEndian(fec[2..], Fields.Length);
        BinaryPrimitives.WriteUInt32BigEndian(fec[4..], (uint)(0x80 | Fields.Bits) << 24);
        BinaryPrimitives.WriteUInt32BigEndian(fec[8..], Fields.Timestamp);
        (fec[12], fec[13], fec[14], fec[15]) = ((byte)(isRow ? 0x40 : 0), (byte)Group.Step, (byte)Group.Count, 0);
        Payload.CopyTo(fec[Smpte2022HeaderLength..]);
        return RtpPacket.FixedHeaderLength + Smpte2022HeaderLength + Payload.Length;
    }

    /// <summary>Writes an RTP payload for at most 16 packets in a row, and gives its length.</summary>
    public int WriteUlp(Span<byte> target)
    {
        BinaryPrimitives.WriteUInt16BigEndian(target, Fields.Bits);
        BinaryPrimitives.WriteUInt16BigEndian(target[2..], Group.Base);
        BinaryPrimitives.WriteUInt32BigEndian(target[4..], Fields.Timestamp);
        BinaryPrimitives.WriteUInt16BigEndian(target[8..], Fields.Length);
        BinaryPrimitives.WriteUInt16BigEndian(target[10..], (ushort)Payload.Length);
        BinaryPrimitives.WriteUInt16BigEndian(target[12..], (ushort)(0xFFFF_0000 >> Group.Count));
        Payload.CopyTo(target[UlpHeaderLength..]);
        return UlpHeaderLength + Payload.Length;
    }
}
