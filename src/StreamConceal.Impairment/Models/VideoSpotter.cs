using System.Buffers.Binary;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Impairment.Models;

/// <summary>Follows the first RTP stream that looks like video, and says what each of its packets is to that stream.</summary>
internal sealed class VideoSpotter
{
    private const int FirstDynamicPayloadType = 96;

    /// <summary>After this silence another stream may take over, as when the sender restarts.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);

    private VideoSyntax syntax = VideoCodec.H264.Syntax;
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
        if (isOther && ssrc is not null && datagram.Time - lastSeen < Patience)
        {
            return null;
        }

        // Nearly every payload is valid in one codec only.
        VideoSyntax tried = ContentOf(syntax, packet.Payload) is not null ? syntax
            : (syntax.Codec == VideoCodec.H264 ? VideoCodec.H265 : VideoCodec.H264).Syntax;
        if (ContentOf(tried, packet.Payload) is not { } roles)
        {
            return null;
        }

        syntax = tried;
        if (isOther || packet.Header.Timestamp != timestamp)
        {
            Frame++;
            roles |= PacketRoles.FirstOfFrame;
        }

        (ssrc, timestamp, lastSeen) = (packet.Header.Ssrc, packet.Header.Timestamp, datagram.Time);
        return packet.Header.Marker ? roles | PacketRoles.LastOfFrame : roles;
    }

    /// <summary>Null if it cannot be a payload of this codec.</summary>
    private static PacketRoles? ContentOf(VideoSyntax syntax, ReadOnlySpan<byte> payload) =>
        payload.Length < 2 || payload[0] >= NalInfo.CutBit ? null
        : syntax.KindOfPayload(payload) == PayloadKind.Aggregate ? ContentOfAggregate(syntax, payload[syntax.HeaderLength..])
        : RoleOf(syntax.DescribePayload(payload));

    private static PacketRoles? ContentOfAggregate(VideoSyntax syntax, ReadOnlySpan<byte> units)
    {
        PacketRoles? roles = PacketRoles.None;
        while (units.Length > 2 && BinaryPrimitives.ReadUInt16BigEndian(units) is var size and > 0)
        {
            if (2 + size > units.Length)
            {
                return null;
            }

            roles |= RoleOf(syntax.Describe(units[2..]));
            units = units[(2 + size)..];
        }

        return roles;
    }

    private static PacketRoles? RoleOf(NalInfo unit) => unit switch
    {
        { Kind: NalKind.Unknown } => null,
        { IsKeyframe: true } => PacketRoles.Keyframe,
        { IsParameterSet: true } => PacketRoles.ParameterSet,
        _ => PacketRoles.None,
    };
}
