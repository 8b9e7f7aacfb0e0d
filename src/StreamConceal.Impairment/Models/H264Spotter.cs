using System.Buffers.Binary;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Impairment.Models;

/// <summary>Follows the first RTP stream that looks like H.264, and says what each of its packets is to that stream.</summary>
internal sealed class H264Spotter
{
    private const int FirstDynamicPayloadType = 96;

    /// <summary>After this silence another stream may take over, as when the sender restarts.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);

    private uint? ssrc;
    private uint timestamp;
    private TimeSpan lastSeen;

    /// <summary>The frame of the latest packet, in sending order; -1 before the first.</summary>
    public long Frame { get; private set; } = -1;

    /// <summary>Null for a datagram that is no part of the stream.</summary>
    public PacketRoles? Classify(in Datagram datagram)
    {
        if (!RtpPacket.TryParse(datagram.Payload, out RtpPacket packet) || packet.Header.PayloadType < FirstDynamicPayloadType)
        {
            return null;
        }

        bool isOther = packet.Header.Ssrc != ssrc;
        if ((isOther && ssrc is not null && datagram.Time - lastSeen < Patience) || ContentOf(packet.Payload) is not { } roles)
        {
            return null;
        }

        if (isOther || packet.Header.Timestamp != timestamp)
        {
            Frame++;
            roles |= PacketRoles.FirstOfFrame;
        }

        (ssrc, timestamp, lastSeen) = (packet.Header.Ssrc, packet.Header.Timestamp, datagram.Time);
        return packet.Header.Marker ? roles | PacketRoles.LastOfFrame : roles;
    }

    /// <summary>Null if it cannot be a payload of RFC 6184.</summary>
    private static PacketRoles? ContentOf(ReadOnlySpan<byte> payload) => payload.Length < 2 || new NalHeader(payload[0]).IsCut
        ? null
        : new NalHeader(payload[0]).Type switch
        {
            NalUnitType.FuA => RoleOf(payload[1]),
            NalUnitType.StapA => ContentOfAggregate(payload[1..]),
            _ => RoleOf(payload[0]),
        };

    private static PacketRoles? ContentOfAggregate(ReadOnlySpan<byte> units)
    {
        PacketRoles? roles = PacketRoles.None;
        while (units.Length > 2 && BinaryPrimitives.ReadUInt16BigEndian(units) is var size and > 0)
        {
            if (2 + size > units.Length)
            {
                return null;
            }

            roles |= RoleOf(units[2]);
            units = units[(2 + size)..];
        }

        return roles;
    }

    private static PacketRoles? RoleOf(byte header) => new NalHeader(header).Type switch
    {
        NalUnitType.IdrSlice => PacketRoles.Keyframe,
        NalUnitType.SequenceParameterSet or NalUnitType.PictureParameterSet => PacketRoles.ParameterSet,
        NalUnitType.Slice or (>= NalUnitType.Sei and <= NalUnitType.Filler) => PacketRoles.None,
        _ => null,
    };
}
