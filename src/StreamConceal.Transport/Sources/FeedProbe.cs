using System.Buffers.Binary;
using System.Numerics;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegPs;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Sources;

/// <summary>
/// Tells by their content what one sender's datagrams hold. The first parameter set decides at once,
/// and nothing could be decoded before it anyway. Otherwise it takes a run of packets.
/// </summary>
internal struct FeedProbe
{
    private const int Run = 32;
    private const int MostOfRun = 28;

    private int packets;
    private int likeH264;
    private int likeH265;
    private int slices;
    private int interleaved;
    private int forbidden;
    private ulong firstBytes;
    private OtherCodecProbe others;

    public FeedKind Kind { get; private set; }

    /// <summary>Of video in RTP or bare; a container names its own.</summary>
    public VideoCodec Codec { get; private set; }

    /// <summary>The RTP payload type of the packet that decided.</summary>
    public int PayloadType { get; private set; }

    /// <summary>Whether an RTP payload begins with a stream's first parameter set, or with what may stand before one.</summary>
    public static bool OpensStream(ReadOnlySpan<byte> payload) => CodecOpenedBy(payload) is not null;

    /// <summary>Tells a piece of a byte stream. Containers come first, as they hold parameter sets too.</summary>
    public static (FeedKind Kind, VideoCodec Codec) KindOfBytes(ReadOnlySpan<byte> bytes) =>
        TsFramer.Recognizes(bytes) ? (FeedKind.MpegTs, default)
        : PsDemuxer.Recognizes(bytes) ? (FeedKind.MpegPs, default)
        : VideoCodecs.FindOpening(bytes) is { } codec ? (FeedKind.AnnexB, codec)
        : default;

    /// <summary>Takes the word of a session description.</summary>
    public void Assume(FeedKind kind, int payloadType, VideoCodec codec = default) =>
        (Kind, PayloadType, Codec) = (kind, payloadType, codec);

    /// <summary>Takes a datagram that is not RTP.</summary>
    public void Add(ReadOnlySpan<byte> datagram)
    {
        if (Kind == FeedKind.Unknown)
        {
            (Kind, Codec) = KindOfBytes(datagram);
        }
    }

    public void Add(in RtpPacket packet)
    {
        const int FirstDynamicType = 35;
        ReadOnlySpan<byte> payload = packet.Payload;
        if (Kind.IsUsable() || payload.Length < 2)
        {
            return;
        }

        if (payload[0] == TsPacket.SyncByte && TsFramer.Recognizes(payload) && payload.Length % TsPacket.Length == 0)
        {
            Assume(FeedKind.RtpMpegTs, packet.Header.PayloadType);
        }
        else if (packet.Header.PayloadType >= FirstDynamicType && KindOfBytes(payload).Kind == FeedKind.MpegPs)
        {
            Assume(FeedKind.RtpMpegPs, packet.Header.PayloadType);
        }
        else if (packet.Header.PayloadType >= FirstDynamicType)
        {
            Tally(payload);
            others.Add(packet);
            Kind = OtherCodecProbe.KeyframeIn(payload) is var other and not FeedKind.Unknown ? other : Kind;
            (FeedKind kind, VideoCodec codec) = CodecOpenedBy(payload) is { } opened ? (FeedKind.RtpVideo, opened)
                : (packets == Run ? Verdict() : Kind, likeH265 >= MostOfRun ? VideoCodec.H265 : VideoCodec.H264);
            this = packets == Run ? default : this;
            Assume(kind, packet.Header.PayloadType, codec);
        }
    }

    private static VideoCodec? CodecOpenedBy(ReadOnlySpan<byte> payload)
    {
        foreach (VideoSyntax syntax in VideoCodecs.All)
        {
            if (payload.Length > syntax.HeaderLength && IsOpeningPayload(syntax, payload))
            {
                return syntax.Codec;
            }
        }

        return KindOfBytes(payload) is (FeedKind.AnnexB, var codec) ? codec : null;
    }

    private static bool IsOpeningPayload(VideoSyntax syntax, ReadOnlySpan<byte> payload)
    {
        PayloadKind kind = syntax.KindOfPayload(payload);
        int at = syntax.HeaderLength;
        if (kind == PayloadKind.Fragment && payload[at] >= VideoSyntax.FragmentStartBit)
        {
            return syntax.OpensStream(syntax.FragmentedHeader(payload, stackalloc byte[2]), payload[(at + 1)..]);
        }

        for (; kind == PayloadKind.Aggregate && at + 2 < payload.Length;
            at += 2 + BinaryPrimitives.ReadUInt16BigEndian(payload[at..]))
        {
            if (IsOpening(syntax, payload[(at + 2)..]))
            {
                return true;
            }
        }

        return IsOpening(syntax, payload);
    }

    private static bool IsOpening(VideoSyntax syntax, ReadOnlySpan<byte> unit) =>
        unit.Length > syntax.HeaderLength && syntax.OpensStream(unit[..syntax.HeaderLength], unit[syntax.HeaderLength..]);

    private static bool IsLike(VideoSyntax syntax, ReadOnlySpan<byte> payload) =>
        syntax.DescribePayload(payload) is { IsCut: false } unit
        && (unit.Kind != NalKind.Unknown || syntax.KindOfPayload(payload) == PayloadKind.Aggregate);

    /// <summary>Whether the lengths of an aggregate's units add up, and its last one is a slice.</summary>
    private static bool AggregatesSlice(VideoSyntax syntax, ReadOnlySpan<byte> payload)
    {
        int at = syntax.KindOfPayload(payload) == PayloadKind.Aggregate ? syntax.HeaderLength : int.MaxValue - 2, last = at;
        for (; at + 2 < payload.Length; at += 2 + BinaryPrimitives.ReadUInt16BigEndian(payload[at..]))
        {
            last = at + 2;
        }

        return at == payload.Length && syntax.Describe(payload[last..]).IsSlice;
    }

    private void Tally(ReadOnlySpan<byte> payload)
    {
        VideoSyntax h264 = VideoCodec.H264.Syntax;
        bool isForbidden = payload[0] >= NalInfo.CutBit;
        bool isInterleaved = h264.KindOfPayload(payload) == PayloadKind.Unsupported;
        packets++;
        likeH264 += IsLike(h264, payload) || (isInterleaved && !isForbidden) ? 1 : 0;
        likeH265 += IsLike(VideoCodec.H265.Syntax, payload) ? 1 : 0;
        slices += h264.DescribePayload(payload).IsSlice || AggregatesSlice(h264, payload) ? 1 : 0;
        interleaved += isInterleaved ? 1 : 0;
        forbidden += isForbidden ? 1 : 0;
        firstBytes |= 1UL << payload[0];
    }

    private readonly FeedKind Verdict() => this switch
    {
        { likeH265: >= MostOfRun } => FeedKind.RtpVideo,
        { likeH264: >= MostOfRun, interleaved: >= 2 } => FeedKind.RtpInterleaved,
        { likeH264: >= MostOfRun, slices: >= Run / 4 } => FeedKind.RtpVideo,
        { Kind: FeedKind.Vp8 or FeedKind.Vp9 or FeedKind.Av1 } => Kind,
        { others.Verdict: not FeedKind.Unknown } => others.Verdict,

        // Every codec starts its payloads with one of a few values. Ciphertext does not, nor does MPEG-PS inside a frame.
        { forbidden: >= Run / 8, others.Frames: > 0 } when BitOperations.PopCount(firstBytes) >= Run / 2 => FeedKind.Srtp,
        _ => FeedKind.Unknown,
    };
}
