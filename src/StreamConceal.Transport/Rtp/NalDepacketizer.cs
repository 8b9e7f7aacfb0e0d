using System.Buffers.Binary;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Rtp;

/// <summary>
/// Unpacks NAL units that are sent in decoding order (RFC 6184, RFC 7798), in the assembler's codec. A fragmented unit is
/// cut at its first gap: the start is kept (RFC 6184 §5.8), and what follows the gap is never joined to it.
/// </summary>
internal sealed class NalDepacketizer(AccessUnitAssembler assembler, int payloadType) : IVideoDepacketizer
{
    /// <summary>So many packets in a row that look like video change the payload type. Metadata or FEC never does that.</summary>
    private const int PacketsToChangeType = 16;

    private readonly VideoSyntax syntax = assembler.Syntax;
    private (int Type, int Packets) video = (payloadType, 0);
    private (int Type, int Packets) other;
    private uint? timestamp;
    private int lost;

    /// <summary>A fragmented unit has not had its last fragment.</summary>
    private bool isInFragments;

    private ((int, int) Video, (int, int) Other, uint? Timestamp, int Lost, bool IsInFragments) saved;

    public void OnPacket(in RtpPacket packet, TimeSpan arrival, int lostBefore)
    {
        lost = Math.Min(lost + lostBefore, int.MaxValue / 2);
        ReadOnlySpan<byte> payload = packet.Payload;
        if (payload.IsEmpty || !IsVideo(packet))
        {
            return;
        }

        PayloadKind kind = IsAnnexB(payload) ? PayloadKind.Unit : syntax.KindOfPayload(payload);
        if (kind == PayloadKind.Reserved)
        {
            return;
        }

        if (!IsReadable(kind, payload))
        {
            Reject();
            return;
        }

        bool isLaterFragment = kind == PayloadKind.Fragment && (payload[syntax.HeaderLength] & VideoSyntax.FragmentStartBit) == 0;
        bool mayContinueUnit = isLaterFragment && isInFragments && (lost == 0 || packet.Header.Timestamp == timestamp);
        if (!mayContinueUnit || lost > 0)
        {
            Resume(packet.Header.Timestamp, arrival);
        }

        if (isLaterFragment)
        {
            assembler.NoteLaterFragment(mayContinueUnit ? default
                : syntax.FragmentedHeader(payload, stackalloc byte[2]), arrival);
        }

        isInFragments = kind == PayloadKind.Fragment && (payload[syntax.HeaderLength] & VideoSyntax.FragmentEndBit) == 0;
        Unpack(kind, payload, arrival);
        if (!isInFragments && lost == 0)
        {
            assembler.EndUnit();
            if (packet.Header.Marker)
            {
                assembler.MarkEnd();
            }
        }
    }

    public bool TrySave()
    {
        saved = (video, other, timestamp, lost, isInFragments);
        return true;
    }

    public void Restore() => (video, other, timestamp, lost, isInFragments) = saved;

    public void Complete() => assembler.Finish(isCut: isInFragments || lost > 0);

    private static bool IsAnnexB(ReadOnlySpan<byte> payload) => payload is [0, 0, 1, ..] or [0, 0, 0, 1, ..];

    private bool IsReadable(PayloadKind kind, ReadOnlySpan<byte> payload) => kind switch
    {
        PayloadKind.Aggregate => AggregatedLength(payload[syntax.HeaderLength..]) > 0,
        PayloadKind.Fragment => payload.Length > syntax.HeaderLength,
        _ => kind == PayloadKind.Unit,
    };

    /// <summary>The length of an aggregate's next unit with its size field; zero if it does not fit.</summary>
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

        NalInfo unit = packet.Payload.Length > syntax.HeaderLength ? syntax.DescribePayload(packet.Payload) : default;
        bool isFragment = unit.IsSlice && syntax.KindOfPayload(packet.Payload) == PayloadKind.Fragment;
        bool looksLikeVideo = unit is { IsSlice: true, IsCut: false };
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

    private void Unpack(PayloadKind kind, ReadOnlySpan<byte> payload, TimeSpan arrival)
    {
        switch (kind)
        {
            case PayloadKind.Fragment:
                if ((payload[syntax.HeaderLength] & VideoSyntax.FragmentStartBit) != 0)
                {
                    Span<byte> start = [0, 0, 1, 0, 0];
                    syntax.FragmentedHeader(payload, start[3..]);
                    assembler.Append(start[..(3 + syntax.HeaderLength)], arrival);
                }

                assembler.Append(payload[(syntax.HeaderLength + 1)..], arrival);
                break;
            case PayloadKind.Aggregate:
                UnpackAggregate(payload[syntax.HeaderLength..], arrival);
                break;
            case PayloadKind.Unit when IsAnnexB(payload):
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
        assembler.CountMalformed();
        lost++;
    }
}
