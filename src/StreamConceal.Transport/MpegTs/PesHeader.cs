using System.Buffers.Binary;

namespace StreamConceal.Transport.MpegTs;

/// <summary>The header of a PES packet (H.222.0 §2.4.3.6), or of its forerunner in MPEG-1 (ISO 11172-1 §2.4.3.3).</summary>
/// <param name="Length">Its bytes.</param>
/// <param name="PayloadLength">The bytes that follow it; negative if it does not say.</param>
/// <param name="Timestamp">The PTS.</param>
internal readonly record struct PesHeader(int Length, int PayloadLength, long? Timestamp)
{
    /// <summary>The start code, the stream's id and the length field.</summary>
    public const int PrefixLength = 6;

    public const int TimeLength = 5;

    /// <summary>Timestamps have 33 bits.</summary>
    public const long TimeMask = (1L << 33) - 1;

    public static bool IsVideoId(byte id) => id is >= 0xE0 and <= 0xEF;

    public static bool IsAudioId(byte id) => id is >= 0xC0 and <= 0xDF;

    /// <summary>Null unless the bytes hold a whole header.</summary>
    public static PesHeader? Read(ReadOnlySpan<byte> packet)
    {
        if (packet is not [0, 0, 1, _, _, _, var first, ..])
        {
            return null;
        }

        (int length, int? timeAt) = first >> 6 != 2 ? MeasureMpeg1(packet)
            : packet is [_, _, _, _, _, _, _, var flags, var optional, ..]
                ? (9 + optional, flags >= 0x80 && optional >= TimeLength ? 9 : null)
                : (int.MaxValue, null);
        return length > packet.Length ? null : new PesHeader(
            length,
            BinaryPrimitives.ReadUInt16BigEndian(packet[4..]) + PrefixLength - length,
            timeAt is { } at ? ReadTime(packet[at..]) : null);
    }

    public static long ReadTime(ReadOnlySpan<byte> field) =>
        ((long)(field[0] & 0x0E) << 29)
        | ((long)(BinaryPrimitives.ReadUInt16BigEndian(field[1..]) >> 1) << 15)
        | (long)(BinaryPrimitives.ReadUInt16BigEndian(field[3..]) >> 1);

    /// <summary>Leaves the four bits that say which time it is.</summary>
    public static void WriteTime(Span<byte> field, long time)
    {
        field[0] = (byte)((field[0] & 0xF0) | ((int)(time >> 29) & 0x0E) | 1);
        BinaryPrimitives.WriteUInt16BigEndian(field[1..], (ushort)((time >> 14) | 1));
        BinaryPrimitives.WriteUInt16BigEndian(field[3..], (ushort)((time << 1) | 1));
    }

    /// <summary>Stuffing, perhaps a buffer size, and then two times, one, or a byte that stands for none.</summary>
    private static (int Length, int? TimeAt) MeasureMpeg1(ReadOnlySpan<byte> packet)
    {
        int at = PrefixLength + Math.Max(0, packet[PrefixLength..].IndexOfAnyExcept((byte)0xFF));
        at += packet[at] >> 6 == 1 ? 2 : 0;
        return (at < packet.Length ? packet[at] >> 4 : -1) switch
        {
            0 => (at + 1, null),
            2 => (at + TimeLength, at),
            3 => (at + (2 * TimeLength), at),
            _ => (int.MaxValue, null),
        };
    }
}
