using System.Buffers;
using System.Buffers.Binary;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Audio;

/// <summary>Unpacks G.711 and Opus, which are one frame a packet, and AAC (RFC 3640 and RFC 6416).</summary>
internal sealed class AudioDepacketizer(AudioTrack track, AudioClock clock, AudioOutlet outlet) : IDepacketizer
{
    /// <summary>The fragments so far of an AAC frame that spans packets.</summary>
    private readonly ArrayBufferWriter<byte> fragments = new();
    private uint timestamp;

    public void OnPacket(in RtpPacket packet, TimeSpan arrival, int lostBefore)
    {
        if (lostBefore > 0 || packet.Header.Timestamp != timestamp || fragments.WrittenCount > InputLimits.AudioPacketBytes)
        {
            fragments.ResetWrittenCount();
        }

        timestamp = packet.Header.Timestamp;
        long? time = clock.Place(packet.Header, arrival);
        if (track.Format.Codec != AudioCodec.Aac)
        {
            outlet.Send(packet.Payload, time);
        }
        else if (track.Packing.SizeLength > 0)
        {
            UnpackGeneric(packet.Payload, time);
        }
        else
        {
            UnpackLatm(packet, time);
        }
    }

    public void Complete() => fragments.ResetWrittenCount();

    private static int ReadBits(ReadOnlySpan<byte> bytes, int at, int count)
    {
        int value = 0;
        for (int bit = at; bit < at + count; bit++)
        {
            value = (value << 1) | ((bytes[bit / 8] >> (7 - (bit % 8))) & 1);
        }

        return value;
    }

    /// <summary>RFC 3640 §3.2: the sizes of the frames, then the frames, or a fragment of one.</summary>
    private void UnpackGeneric(ReadOnlySpan<byte> payload, long? time)
    {
        int headerBits = payload.Length < 2 ? int.MaxValue / 2 : BinaryPrimitives.ReadUInt16BigEndian(payload);
        int dataStart = 2 + ((headerBits + 7) / 8);
        if (dataStart > payload.Length)
        {
            return;
        }

        (int sizeBits, int indexBits, int deltaBits) = track.Packing;
        ReadOnlySpan<byte> data = payload[dataStart..];
        for (int at = 0, frame = 0; at + sizeBits <= headerBits; at += sizeBits + (frame++ == 0 ? indexBits : deltaBits))
        {
            int size = ReadBits(payload[2..], at, sizeBits);
            if (size > data.Length)
            {
                fragments.Write(frame == 0 ? data : default);
                outlet.Send(fragments.WrittenCount == size ? fragments.WrittenSpan : default, time);
                return;
            }

            outlet.Send(WithoutAdtsHeader(data[..size]), time + AacConfiguration.Ticks(track.Format, frame));
            data = data[size..];
        }
    }

    /// <summary>Some cameras leave the ADTS header on. No raw frame starts like one.</summary>
    private static ReadOnlySpan<byte> WithoutAdtsHeader(ReadOnlySpan<byte> frame) =>
        frame is [0xFF, 0xF1 or 0xF9, _, _, _, _, _, .. var raw] ? raw : frame;

    /// <summary>RFC 6416 §6: a length in steps of 255, then the frame; the marker ends the element.</summary>
    private void UnpackLatm(in RtpPacket packet, long? time)
    {
        fragments.Write(packet.Payload);
        ReadOnlySpan<byte> element = fragments.WrittenSpan;
        int last = element.IndexOfAnyExcept((byte)0xFF);
        if (packet.Header.Marker && last >= 0 && (255 * last) + element[last] == element.Length - last - 1)
        {
            outlet.Send(element[(last + 1)..], time);
        }
    }
}
