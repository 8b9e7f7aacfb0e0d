using System.Buffers.Binary;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Sending;

/// <summary>
/// Cuts access units into RTP packets, in decoding order (RFC 6184, RFC 7798): parameter sets share an aggregate,
/// a unit that fits goes alone, and a larger one goes as fragments.
/// </summary>
internal sealed class RtpPacketizer
{
    private const int HeaderSize = 12;

    private readonly RtpSenderSettings settings;
    private readonly VideoSyntax syntax;
    private readonly IDatagramSink next;
    private readonly byte[] packet;
    private ushort sequenceNumber;
    private TimeSpan time;
    private TimeSpan gap;

    /// <summary>A payload stays here until the next one begins, since only then is its marker bit known.</summary>
    private int payloadLength;

    public RtpPacketizer(RtpSenderSettings settings, IDatagramSink next)
    {
        syntax = settings.Codec.Syntax;
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(settings.MaxPayload, FragmentHeaderSize);
        this.settings = settings;
        this.next = next;
        sequenceNumber = settings.FirstSequenceNumber;
        packet = new byte[HeaderSize + settings.MaxPayload];
        packet[0] = 0x80;
        BinaryPrimitives.WriteUInt32BigEndian(packet.AsSpan(8), settings.Ssrc);
    }

    private int FragmentHeaderSize => syntax.HeaderLength + 1;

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
            bool aggregates = syntax.Describe(unit).IsParameterSet
                && syntax.HeaderLength + 2 + unit.Length <= settings.MaxPayload;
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

    /// <summary>
    /// The packet has the highest importance of its units (RFC 6184 §5.7), or their lowest layer (RFC 7798 §4.4.2).
    /// </summary>
    private void Aggregate(ReadOnlySpan<byte> unit)
    {
        if (payloadLength == 0)
        {
            AppendHeader(unit, syntax.AggregateType);
        }

        Payload[0] = Math.Max(Payload[0], syntax.WithType(unit[0], syntax.AggregateType));
        for (int i = 1; i < syntax.HeaderLength; i++)
        {
            Payload[i] = Math.Min(Payload[i], unit[i]);
        }

        Append([(byte)(unit.Length >> 8), (byte)unit.Length]);
        Append(unit);
    }

    /// <summary>RFC 6184 §5.8, RFC 7798 §4.4.3.</summary>
    private void Fragment(ReadOnlySpan<byte> unit)
    {
        int step = settings.MaxPayload - FragmentHeaderSize;
        for (int offset = syntax.HeaderLength; offset < unit.Length; offset += step)
        {
            Flush(endsPicture: false);
            int end = Math.Min(offset + step, unit.Length);
            int flags = (offset == syntax.HeaderLength ? VideoSyntax.FragmentStartBit : 0)
                | (end == unit.Length ? VideoSyntax.FragmentEndBit : 0);
            AppendHeader(unit, syntax.FragmentType);
            Append([(byte)(flags | syntax.TypeOf(unit[0]))]);
            Append(unit[offset..end]);
        }
    }

    private void AppendHeader(ReadOnlySpan<byte> unit, int type)
    {
        Append([syntax.WithType(unit[0], type)]);
        Append(unit[1..syntax.HeaderLength]);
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
