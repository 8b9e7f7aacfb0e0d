using System.Buffers;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Fec;

/// <summary>Takes the primary block out of RED packets (RFC 2198 §3), in which ULPFEC senders wrap both media and FEC.</summary>
/// <param name="describedType">RED's payload type, if an SDP names it.</param>
/// <param name="opensStream">Whether a payload is a video's start. Without an SDP, one inside a packet shows RED.</param>
internal sealed class RedDecoder(int? describedType, Func<ReadOnlySpan<byte>, bool> opensStream)
{
    private const int FirstDynamicType = 96;

    private readonly ArrayBufferWriter<byte> primary = new();
    private readonly HashSet<(uint Ssrc, byte PayloadType)> found = [];

    /// <summary>Gives a datagram as it would be without RED. The bytes are valid until the next call.</summary>
    /// <param name="datagram">Any datagram.</param>
    /// <param name="plainSsrc">A stream that has been recognized as it is, so that no chance likeness makes it RED.</param>
    public ReadOnlySpan<byte> Unwrap(ReadOnlySpan<byte> datagram, uint? plainSsrc)
    {
        if (!RtpPacket.TryParse(datagram, out RtpPacket packet))
        {
            return datagram;
        }

        RtpHeader header = packet.Header;
        bool isKnown = header.PayloadType == describedType || found.Contains((header.Ssrc, header.PayloadType));
        if (!(isKnown || header.Ssrc != plainSsrc) || PrimaryBlock(packet.Payload) is not var (type, start))
        {
            return datagram;
        }

        if (!isKnown)
        {
            if (type < FirstDynamicType || !opensStream(packet.Payload[start..]) || opensStream(packet.Payload))
            {
                return datagram;
            }

            if (found.Count == InputLimits.Senders)
            {
                found.Clear();
            }

            found.Add((header.Ssrc, header.PayloadType));
        }

        return RtpPacket.Unwrap(datagram, header with { PayloadType = type }, start, primary);
    }

    /// <summary>Redundant blocks have no sequence number, so they are passed over.</summary>
    private static (byte PayloadType, int Start)? PrimaryBlock(ReadOnlySpan<byte> payload)
    {
        (int at, int redundant) = (0, 0);
        for (; payload[at..] is [>= 0x80, _, var high, var low, ..]; at += 4)
        {
            redundant += ((high & 3) << 8) | low;
        }

        return at + redundant < payload.Length && payload[at] < 0x80 ? (payload[at], at + 1 + redundant) : null;
    }
}
