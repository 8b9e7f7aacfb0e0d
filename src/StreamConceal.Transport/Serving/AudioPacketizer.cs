using System.Buffers.Binary;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Serving;

/// <summary>Puts audio frames into RTP packets: AAC by RFC 3640, Opus by RFC 7587 and G.711 by RFC 3551.</summary>
internal sealed class AudioPacketizer(TrackPackets track)
{
    private const int HeaderSize = 12;
    private const int MaxPayload = 1200;

    /// <summary>The length of the AU headers, and one of them.</summary>
    private const int AacPrefixSize = 4;

    private ushort sequenceNumber = (ushort)Random.Shared.Next();

    public static int PayloadTypeOf(AudioFormat format) => format switch
    {
        { Codec: AudioCodec.MuLaw, SampleRate: 8000, Channels: 1 } => 0,
        { Codec: AudioCodec.ALaw, SampleRate: 8000, Channels: 1 } => 8,
        _ => 97,
    };

    /// <summary>The RTP timestamp of a time in 90 kHz ticks.</summary>
    public static uint TimestampOf(AudioFormat format, long ticks) =>
        (uint)(((ticks * format.SampleRate) + (AccessUnit.ClockRate / 2)) / AccessUnit.ClockRate);

    public void Send(AudioFormat format, ReadOnlySpan<byte> frame, uint timestamp)
    {
        (bool isAac, bool isOpus) = (format.Codec == AudioCodec.Aac, format.Codec == AudioCodec.Opus);
        int prefixSize = isAac ? AacPrefixSize : 0;

        // Opus has no fragments.
        int step = isOpus ? TrackPackets.MaxPacketSize - HeaderSize : MaxPayload;
        for (int offset = 0; offset < frame.Length; offset += step)
        {
            ReadOnlySpan<byte> part = frame[offset..Math.Min(offset + step, frame.Length)];
            Span<byte> packet = track.Add(HeaderSize + prefixSize + part.Length);
            bool isMarked = isAac && offset + step >= frame.Length;
            (packet[0], packet[1]) = (0x80, (byte)((isMarked ? 0x80 : 0) | PayloadTypeOf(format)));
            BinaryPrimitives.WriteUInt16BigEndian(packet[2..], sequenceNumber++);
            BinaryPrimitives.WriteUInt32BigEndian(packet[4..], timestamp + (uint)(isAac ? 0 : offset / format.Channels));
            BinaryPrimitives.WriteUInt32BigEndian(packet[8..], track.Ssrc);
            if (isAac)
            {
                BinaryPrimitives.WriteUInt32BigEndian(packet[HeaderSize..], (16u << 16) | (ushort)(frame.Length << 3));
            }

            part.CopyTo(packet[(HeaderSize + prefixSize)..]);
        }
    }
}
