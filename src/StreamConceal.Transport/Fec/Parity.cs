using System.Buffers.Binary;
using System.Runtime.InteropServices;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Fec;

/// <summary>
/// The exclusive or of some RTP packets (RFC 5109 §8, RFC 2733 §7). With all but one of them added again, it is that one.
/// </summary>
internal sealed class Parity
{
    private const int HeaderLength = RtpPacket.FixedHeaderLength;

    /// <summary>Room for a fixed header, then all that follows one.</summary>
    private byte[] bytes = new byte[HeaderLength];
    private int end = HeaderLength;

    public ParityFields Fields { get; private set; }

    public ReadOnlySpan<byte> Payload => bytes.AsSpan(HeaderLength..end);

    public void Reset(ParityFields fields = default, ReadOnlySpan<byte> payload = default)
    {
        (Fields, end) = (fields, HeaderLength);
        AddPayload(payload);
    }

    /// <summary>Adds a whole RTP packet.</summary>
    public void Add(ReadOnlySpan<byte> packet)
    {
        Fields = new ParityFields(
            (ushort)((Fields.Bits ^ BinaryPrimitives.ReadUInt16BigEndian(packet)) & ParityFields.BitMask),
            (ushort)(Fields.Length ^ (packet.Length - HeaderLength)),
            Fields.Timestamp ^ BinaryPrimitives.ReadUInt32BigEndian(packet[4..]));
        AddPayload(packet[HeaderLength..]);
    }

    /// <summary>The one packet that is left in it; empty if that cannot be one, since more than zeros follow its end.</summary>
    public ReadOnlySpan<byte> ToPacket(ushort sequence, uint ssrc)
    {
        if (Fields.Length > Payload.Length || Payload[Fields.Length..].ContainsAnyExcept((byte)0))
        {
            return default;
        }

        bytes[0] = (byte)(0x80 | (Fields.Bits >> 8));
        new RtpHeader((byte)(Fields.Bits & 0x7F), (Fields.Bits & 0x80) != 0, sequence, Fields.Timestamp, ssrc).WriteTo(bytes);
        return bytes.AsSpan(0, HeaderLength + Fields.Length);
    }

    private void AddPayload(ReadOnlySpan<byte> payload)
    {
        int needed = HeaderLength + payload.Length;
        if (needed > bytes.Length)
        {
            Array.Resize(ref bytes, Math.Max(needed, 1500));
        }

        if (needed > end)
        {
            bytes.AsSpan(end..needed).Clear();
            end = needed;
        }

        Span<byte> target = bytes.AsSpan(HeaderLength, payload.Length);
        Span<ulong> words = MemoryMarshal.Cast<byte, ulong>(target);
        ReadOnlySpan<ulong> added = MemoryMarshal.Cast<byte, ulong>(payload);
        for (int i = 0; i < words.Length; i++)
        {
            words[i] ^= added[i];
        }

        for (int i = words.Length * sizeof(ulong); i < target.Length; i++)
        {
            target[i] ^= payload[i];
        }
    }
}

/// <summary>The header fields that FEC protects: the first two bytes without the version, the length and the timestamp.</summary>
internal readonly record struct ParityFields(ushort Bits, ushort Length, uint Timestamp)
{
    public const int BitMask = 0x3FFF;
}
