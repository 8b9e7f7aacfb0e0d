using System.Buffers.Binary;
using System.Numerics;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Sources;

/// <summary>
/// Tells by their content what one sender's datagrams hold. A sequence parameter set decides at once,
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

    public FeedKind Kind { get; private set; }

    /// <summary>The RTP payload type of the packet that decided.</summary>
    public int PayloadType { get; private set; }

    /// <summary>Whether an RTP payload begins with a sequence parameter set, or with what may stand before one.</summary>
    public static bool OpensStream(ReadOnlySpan<byte> payload)
    {
        if (payload.Length < 2)
        {
            return false;
        }

        NalUnitType type = new NalHeader(payload[0]).Type;
        if (type == NalUnitType.FuA && payload[1] >= 0x80
            && IsSps(H264Depacketizer.FragmentedHeader(payload).Value, payload[2..]))
        {
            return true;
        }

        for (int at = 1; type == NalUnitType.StapA && at + 3 <= payload.Length;)
        {
            if (IsSps(payload[at + 2], payload[(at + 3)..]))
            {
                return true;
            }

            at += 2 + BinaryPrimitives.ReadUInt16BigEndian(payload[at..]);
        }

        return IsSps(payload[0], payload[1..]) || (!TsFramer.Recognizes(payload) && KindOfAnnexB(payload) == FeedKind.AnnexB);
    }

    /// <summary>Looks for the parameter sets that open an H.264 or H.265 byte stream.</summary>
    public static FeedKind KindOfAnnexB(ReadOnlySpan<byte> bytes)
    {
        foreach (ReadOnlySpan<byte> unit in new AnnexBUnits(bytes))
        {
            if (IsSps(unit[0], unit[1..]))
            {
                return FeedKind.AnnexB;
            }

            if (unit is [0x40, 0x01, _, _, 0xFF, 0xFF, ..])
            {
                return FeedKind.H265;
            }
        }

        return FeedKind.Unknown;
    }

    /// <summary>Takes the word of a session description.</summary>
    public void Assume(FeedKind kind, int payloadType) => (Kind, PayloadType) = (kind, payloadType);

    /// <summary>Takes a datagram that is not RTP.</summary>
    public void Add(ReadOnlySpan<byte> datagram)
    {
        if (Kind == FeedKind.Unknown)
        {
            Kind = TsFramer.Recognizes(datagram) ? FeedKind.MpegTs : KindOfAnnexB(datagram);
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
        else if (packet.Header.PayloadType >= FirstDynamicType)
        {
            Tally(payload);
            FeedKind kind = OpensStream(payload) ? FeedKind.RtpH264 : packets == Run ? Verdict() : Kind;
            this = packets == Run ? default : this;
            Assume(kind, packet.Header.PayloadType);
        }
    }

    private static bool IsSps(byte header, ReadOnlySpan<byte> body) =>
        (header & 0x9F) == (int)NalUnitType.SequenceParameterSet
        && body is [66 or 77 or 88 or 100 or 110 or 122 or 244 or 44, var constraints, >= 9 and <= 62, _, ..]
        && (constraints & 3) == 0;

    private void Tally(ReadOnlySpan<byte> payload)
    {
        var header = new NalHeader(payload[0]);
        NalHeader unit = header.Type is NalUnitType.FuA or NalUnitType.FuB ? H264Depacketizer.FragmentedHeader(payload) : header;
        bool isInterleaved = header.Type is NalUnitType.StapB or NalUnitType.Mtap16 or NalUnitType.Mtap24 or NalUnitType.FuB;
        bool isKnown = unit.IsSlice || unit.Type is >= NalUnitType.Sei and <= NalUnitType.Filler or NalUnitType.StapA;
        packets++;
        likeH264 += !header.IsCut && (isKnown || isInterleaved) ? 1 : 0;
        slices += unit.IsSlice ? 1 : 0;
        interleaved += isInterleaved ? 1 : 0;
        forbidden += header.IsCut ? 1 : 0;
        firstBytes |= 1UL << payload[0];

        // RFC 7798 §1.1.4: a type up to 50, the base layer, and a temporal id from 1.
        likeH265 += (payload[0] & 0x81) == 0 && payload[0] >> 1 <= 50 && payload[1] is >= 1 and <= 7 ? 1 : 0;
    }

    private readonly FeedKind Verdict() => this switch
    {
        { likeH265: >= MostOfRun } => FeedKind.H265,
        { likeH264: >= MostOfRun, interleaved: >= 2 } => FeedKind.RtpInterleaved,
        { likeH264: >= MostOfRun, slices: >= Run / 4 } => FeedKind.RtpH264,

        // Every codec starts its payloads with one of a few values; ciphertext does not.
        { forbidden: >= Run / 8 } when BitOperations.PopCount(firstBytes) >= Run / 2 => FeedKind.Srtp,
        _ => FeedKind.Unknown,
    };
}
