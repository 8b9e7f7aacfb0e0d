using System.Buffers.Binary;

namespace StreamConceal.Transport.Rtp;

/// <summary>The fields of an RTP header that a receiver uses.</summary>
internal readonly record struct RtpHeader(byte PayloadType, bool Marker, ushort Sequence, uint Timestamp, uint Ssrc)
{
    /// <summary>Writes the fixed header, except for its first byte.</summary>
    public void WriteTo(Span<byte> packet)
    {
        packet[1] = (byte)((Marker ? 0x80 : 0) | PayloadType);
        BinaryPrimitives.WriteUInt16BigEndian(packet[2..], Sequence);
        BinaryPrimitives.WriteUInt32BigEndian(packet[4..], Timestamp);
        BinaryPrimitives.WriteUInt32BigEndian(packet[8..], Ssrc);
    }
}
