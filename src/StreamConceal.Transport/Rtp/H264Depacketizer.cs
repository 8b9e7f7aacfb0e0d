using System.Buffers.Binary;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Rtp;

/// <summary>
/// Unpacks RFC 6184 in its single-unit and non-interleaved modes. A fragmented unit is cut at its first gap:
/// the start is kept (§5.8), and what follows the gap is never joined to it.
/// </summary>
internal sealed class H264Depacketizer(AccessUnitAssembler assembler, int payloadType, ReceptionCounters counters) : IDepacketizer
{
    private const byte StartBit = 0x80;
    private const byte EndBit = 0x40;

    /// <summary>So many packets in a row that look like H.264 change the payload type. Metadata or FEC never does that.</summary>
    private const int PacketsToChangeType = 16;

    private (int Type, int Packets) video = (payloadType, 0);
    private (int Type, int Packets) other;
    private uint? timestamp;
    private int lost;

    /// <summary>A fragmented unit has not had its last fragment.</summary>
    private bool isInFragments;

    public void OnPacket(in RtpPacket packet, TimeSpan arrival, int lostBefore)
    {
        lost = Math.Min(lost + lostBefore, int.MaxValue / 2);
        ReadOnlySpan<byte> payload = packet.Payload;
        if (payload.IsEmpty || !IsVideo(packet))
        {
            return;
        }

        NalUnitType type = new NalHeader(payload[0]).Type;
        bool isAnnexB = payload is [0, 0, 1, ..] or [0, 0, 0, 1, ..];
        if (!isAnnexB && type is NalUnitType.Unspecified or > NalUnitType.FuB)
        {
            // §5.2: receivers ignore the reserved types.
            return;
        }

        if (!IsReadable(type, payload))
        {
            Reject();
            return;
        }

        bool isLaterFragment = type == NalUnitType.FuA && (payload[1] & StartBit) == 0;
        bool mayContinueUnit = isLaterFragment && isInFragments && (lost == 0 || packet.Header.Timestamp == timestamp);
        if (!mayContinueUnit || lost > 0)
        {
            Resume(packet.Header.Timestamp, arrival);
        }

        if (isLaterFragment)
        {
            assembler.NoteLaterFragment(mayContinueUnit ? default : FragmentedHeader(payload), arrival);
        }

        isInFragments = type == NalUnitType.FuA && (payload[1] & EndBit) == 0;
        Unpack(type, payload, arrival);
        if (!isInFragments && lost == 0)
        {
            assembler.EndUnit();
            if (packet.Header.Marker)
            {
                assembler.MarkEnd();
            }
        }
    }

    public void Complete() => assembler.Finish(isCut: isInFragments || lost > 0);

    /// <summary>The header of the unit that an FU-A is part of (§5.8).</summary>
    public static NalHeader FragmentedHeader(ReadOnlySpan<byte> payload) =>
        new((byte)((payload[0] & 0xE0) | (payload[1] & 0x1F)));

    private static bool IsReadable(NalUnitType type, ReadOnlySpan<byte> payload) => type switch
    {
        NalUnitType.StapA => AggregatedLength(payload[1..]) > 0,
        NalUnitType.FuA => payload.Length >= 2,
        _ => type < NalUnitType.StapA,
    };

    /// <summary>The length of a STAP-A's next unit with its size field (§5.7.1); zero if it does not fit.</summary>
    private static int AggregatedLength(ReadOnlySpan<byte> units) =>
        BinaryPrimitives.TryReadUInt16BigEndian(units, out ushort size) && 2 + size <= units.Length ? 2 + size : 0;

    /// <summary>The payload type may be wrong: a bit error in the packet that named it, or a sender that changes it.</summary>
    private bool IsVideo(in RtpPacket packet)
    {
        int type = packet.Header.PayloadType;
        if (type == video.Type)
        {
            (video.Packets, other) = (Math.Min(video.Packets + 1, PacketsToChangeType), default);
            return true;
        }

        NalHeader header = packet.Payload is [var first, _, ..] ? new(first) : default;
        bool isFragment = header.Type == NalUnitType.FuA && FragmentedHeader(packet.Payload).IsSlice;
        bool looksLikeVideo = !header.IsCut && (isFragment || header.IsSlice);
        other = (type, (type == other.Type ? other.Packets : 0) + (looksLikeVideo ? 1 : 0));
        if (other.Packets > video.Packets)
        {
            (video, other) = (other, default);
            return true;
        }

        lost += isFragment && isInFragments && packet.Header.Timestamp == timestamp ? 1 : 0;
        return false;
    }

    /// <summary>Ends what came before this packet, as cut if packets are missing in between.</summary>
    private void Resume(uint newTimestamp, TimeSpan arrival)
    {
        if (lost > 0)
        {
            assembler.Lose(lost, picturesAtMost: newTimestamp == timestamp ? 0 : lost);
            lost = 0;
        }

        assembler.EndUnit();
        assembler.Stamp(newTimestamp, arrival);
        timestamp = newTimestamp;
    }

    private void Unpack(NalUnitType type, ReadOnlySpan<byte> payload, TimeSpan arrival)
    {
        switch (type)
        {
            case NalUnitType.FuA:
                if ((payload[1] & StartBit) != 0)
                {
                    assembler.Append([0, 0, 1, FragmentedHeader(payload).Value], arrival);
                }

                assembler.Append(payload[2..], arrival);
                break;
            case NalUnitType.StapA:
                UnpackAggregate(payload[1..], arrival);
                break;
            case NalUnitType.Unspecified:
                assembler.Append(payload, arrival);
                break;
            default:
                assembler.AppendUnit(payload, arrival);
                break;
        }
    }

    /// <summary>
    /// Some cameras pad the end with zeros. Of a packet that was truncated, the start is as good as a first fragment.
    /// </summary>
    private void UnpackAggregate(ReadOnlySpan<byte> units, TimeSpan arrival)
    {
        while (AggregatedLength(units) is var length and > 0)
        {
            assembler.AppendUnit(units[2..length], arrival);
            units = units[length..];
        }

        if (units.ContainsAnyExcept((byte)0))
        {
            assembler.Append(AnnexBUnits.StartCode, arrival);
            assembler.Append(units[Math.Min(2, units.Length)..], arrival);
            Reject();
        }
    }

    /// <summary>To the picture, what cannot be read is a packet lost.</summary>
    private void Reject()
    {
        counters.PacketsMalformed++;
        lost++;
    }
}
