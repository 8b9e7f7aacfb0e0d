using System.Buffers.Binary;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Sending;

/// <summary>
/// Cuts access units into RTP packets, in the non-interleaved mode of RFC 6184: parameter sets share a STAP-A,
/// a unit that fits goes alone, and a larger one goes as FU-A fragments.
/// </summary>
internal sealed class RtpPacketizer
{
    private const int HeaderSize = 12;
    private const int FragmentHeaderSize = 2;
    private const byte ImportanceBits = 0x60;

    private readonly RtpSenderSettings settings;
    private readonly IDatagramSink next;
    private readonly byte[] packet;
    private ushort sequenceNumber;
    private TimeSpan time;
    private TimeSpan gap;

    /// <summary>A payload stays here until the next one begins, since only then is its marker bit known.</summary>
    private int payloadLength;

    public RtpPacketizer(RtpSenderSettings settings, IDatagramSink next)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(settings.MaxPayload, FragmentHeaderSize);
        this.settings = settings;
        this.next = next;
        sequenceNumber = settings.FirstSequenceNumber;
        packet = new byte[HeaderSize + settings.MaxPayload];
        packet[0] = 0x80;
        BinaryPrimitives.WriteUInt32BigEndian(packet.AsSpan(8), settings.Ssrc);
    }

    private Span<byte> Payload => packet.AsSpan(HeaderSize);

    /// <param name="accessUnit">One picture in Annex B form.</param>
    /// <param name="timestamp">Its presentation time in 90 kHz ticks.</param>
    /// <param name="sendAt">The time of its first packet.</param>
    /// <param name="spread">The time over which to spread its packets.</param>
    public void Send(ReadOnlySpan<byte> accessUnit, long timestamp, TimeSpan sendAt, TimeSpan spread = default)
    {
        BinaryPrimitives.WriteUInt32BigEndian(packet.AsSpan(4), (uint)(settings.TimestampOffset + timestamp));
        time = sendAt;
        gap = spread / MostPacketsFor(accessUnit);
        bool aggregating = false;
        foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(accessUnit))
        {
            bool aggregates = new NalHeader(unit[0]).IsParameterSet && 3 + unit.Length <= settings.MaxPayload;
            if (!(aggregates && aggregating && payloadLength + 2 + unit.Length <= settings.MaxPayload))
            {
                Flush(endsPicture: false);
            }

            aggregating = aggregates;
            if (aggregates)
            {
                Aggregate(unit);
            }
            else if (unit.Length <= settings.MaxPayload)
            {
                Append(unit);
            }
            else
            {
                Fragment(unit);
            }
        }

        Flush(endsPicture: true);
    }

    private int MostPacketsFor(ReadOnlySpan<byte> accessUnit)
    {
        int count = 1;
        foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(accessUnit))
        {
            count += 1 + (unit.Length / (settings.MaxPayload - FragmentHeaderSize));
        }

        return count;
    }

    /// <summary>§5.7: the packet has the highest importance of its units, and the F bit if any has.</summary>
    private void Aggregate(ReadOnlySpan<byte> unit)
    {
        if (payloadLength == 0)
        {
            Append([(byte)NalUnitType.StapA]);
        }

        int importance = Math.Max(Payload[0] & ImportanceBits, unit[0] & ImportanceBits);
        Payload[0] = (byte)(((Payload[0] | unit[0]) & NalHeader.CutBit) | importance | (int)NalUnitType.StapA);
        Append([(byte)(unit.Length >> 8), (byte)unit.Length]);
        Append(unit);
    }

    /// <summary>§5.8.</summary>
    private void Fragment(ReadOnlySpan<byte> unit)
    {
        const int Start = 0x80;
        const int End = 0x40;
        byte indicator = (byte)((unit[0] & (NalHeader.CutBit | ImportanceBits)) | (int)NalUnitType.FuA);
        int step = settings.MaxPayload - FragmentHeaderSize;
        for (int offset = 1; offset < unit.Length; offset += step)
        {
            Flush(endsPicture: false);
            int end = Math.Min(offset + step, unit.Length);
            int flags = (offset == 1 ? Start : 0) | (end == unit.Length ? End : 0);
            Append([indicator, (byte)(flags | (int)new NalHeader(unit[0]).Type)]);
            Append(unit[offset..end]);
        }
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(Payload[payloadLength..]);
        payloadLength += bytes.Length;
    }

    private void Flush(bool endsPicture)
    {
        if (payloadLength == 0)
        {
            return;
        }

        packet[1] = (byte)((endsPicture ? 0x80 : 0) | settings.PayloadType);
        BinaryPrimitives.WriteUInt16BigEndian(packet.AsSpan(2), sequenceNumber++);
        next.OnDatagram(new Datagram(packet.AsSpan(0, HeaderSize + payloadLength), time, settings.Source, settings.Destination));
        payloadLength = 0;
        time += gap;
    }
}
