using System.Buffers.Binary;
using System.Security.Cryptography;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Transport.Sending;

/// <summary>Puts transport packets into RTP, seven at most to a datagram (RFC 2250 §2).</summary>
internal sealed class TsPacketizer
{
    private const int HeaderLength = 12;
    private const byte PayloadType = 33;

    private readonly byte[] datagram =
        RandomNumberGenerator.GetBytes(HeaderLength + (TsDemuxer.PacketsPerDatagram * TsPacket.Length));

    /// <summary>When the next bytes are sent, in 90 kHz ticks.</summary>
    public uint Timestamp { get; set; }

    /// <summary>Makes a datagram of the first of these packets, and leaves the rest. It is valid until the next call.</summary>
    public ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> packets)
    {
        // The first sequence number and the SSRC are the random bytes that lie there.
        int length = Math.Min(packets.Length, datagram.Length - HeaderLength);
        (datagram[0], datagram[1]) = (0x80, PayloadType);
        BinaryPrimitives.WriteUInt16BigEndian(
            datagram.AsSpan(2), (ushort)(BinaryPrimitives.ReadUInt16BigEndian(datagram.AsSpan(2)) + 1));
        BinaryPrimitives.WriteUInt32BigEndian(datagram.AsSpan(4), Timestamp);
        packets[..length].CopyTo(datagram.AsSpan(HeaderLength));
        packets = packets[length..];
        return datagram.AsSpan(0, HeaderLength + length);
    }
}
