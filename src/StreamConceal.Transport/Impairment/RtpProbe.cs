using System.Buffers.Binary;

namespace StreamConceal.Transport.Impairment;

/// <summary>The few header fields that the loss models look at (RFC 3550 §5.1).</summary>
internal readonly ref struct RtpProbe(ReadOnlySpan<byte> bytes, int headerSize)
{
    private readonly ReadOnlySpan<byte> bytes = bytes;

    public bool Marker => bytes[1] >= 0x80;

    public int PayloadType => bytes[1] & 0x7F;

    public ushort SequenceNumber => BinaryPrimitives.ReadUInt16BigEndian(bytes[2..]);

    public uint Timestamp => BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]);

    public uint Ssrc => BinaryPrimitives.ReadUInt32BigEndian(bytes[8..]);

    public ReadOnlySpan<byte> Payload => bytes[headerSize..];

    public static bool IsRtcp(ReadOnlySpan<byte> bytes) =>
        bytes is [>= 0x80 and < 0xC0, >= 192 and <= 223, var high, var low, ..] && 4 * ((high << 8) + low + 1) <= bytes.Length;

    public static bool TryParse(ReadOnlySpan<byte> bytes, out RtpProbe packet)
    {
        int size = bytes is [>= 0x80 and < 0xC0 and var first, ..] ? 12 + (4 * (first & 15)) : ushort.MaxValue + 1;
        if (size + 4 <= bytes.Length && (bytes[0] & 0x10) != 0)
        {
            size += 4 + (4 * BinaryPrimitives.ReadUInt16BigEndian(bytes[(size + 2)..]));
        }

        packet = new RtpProbe(bytes, size);
        return size <= bytes.Length;
    }
}
