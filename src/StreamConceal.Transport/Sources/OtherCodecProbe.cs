using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Sources;

/// <summary>
/// Recognizes VP8 (RFC 7741), VP9 (RFC 9628) and AV1 in RTP, so that a refusal can name them. The first byte of each payload
/// says where in its frame the packet stands, and that has to agree with the RTP headers.
/// </summary>
internal struct OtherCodecProbe
{
    private const int FewestPackets = 24;

    private RtpHeader? previous;
    private byte previousFirst;
    private int packets;
    private int frames;
    private int likeVp8;
    private int likeVp9;
    private int likeAv1;

    /// <summary>Judged by the packets so far, of which one in eight may disagree.</summary>
    public readonly FeedKind Verdict => packets < FewestPackets || frames < 2 ? FeedKind.Unknown
        : 8 * likeVp9 >= 7 * packets ? FeedKind.Vp9
        : 8 * likeVp8 >= 7 * packets ? FeedKind.Vp8
        : 8 * likeAv1 >= 7 * packets ? FeedKind.Av1
        : FeedKind.Unknown;

    /// <summary>How often the timestamp has changed.</summary>
    public readonly int Frames => frames;

    /// <summary>The codec whose keyframe starts in this payload, beyond doubt.</summary>
    public static FeedKind KeyframeIn(ReadOnlySpan<byte> payload) => payload switch
    {
        // The start code follows a descriptor of up to six bytes and a frame tag of three.
        [var first, ..] when (first & 0x5F) == 0x10 && Start(payload, 12).IndexOf((ReadOnlySpan<byte>)[0x9D, 0x01, 0x2A]) >= 4 =>
            FeedKind.Vp8,

        // The sync code follows a descriptor, which may describe layers, and a frame marker.
        [var first, ..] when (first & 0x48) == 0x08
            && Start(payload, 64).IndexOf((ReadOnlySpan<byte>)[0x49, 0x83, 0x42]) is >= 2 and var at
            && payload[at - 1] >> 6 == 2 =>
            FeedKind.Vp9,

        // A new coded sequence, whose first element is a short sequence header of profile 0.
        [0x08 or 0x28 or 0x38 or 0x48 or 0x68 or 0x78, >= 8 and <= 40 and var length, 0x08, 0x00 or 0x02 or 0x04, 0, 0, ..]
            when payload.Length >= 2 + length => FeedKind.Av1,
        _ => FeedKind.Unknown,
    };

    public void Add(in RtpPacket packet)
    {
        (byte first, byte second) = (packet.Payload[0], packet.Payload[1]);
        bool? startsFrame = (ushort)(previous?.Sequence + 1 ?? -1) == packet.Header.Sequence && previous is { } before
            ? before.Timestamp != packet.Header.Timestamp
            : null;
        bool isRepeatedStart = startsFrame == false && previous!.Value.Marker;
        if (startsFrame is { } starts)
        {
            packets++;
            frames += starts ? 1 : 0;
            likeVp8 += (first & 0x48) == 0 && ((first & 0x17) == 0x10) == (starts || isRepeatedStart)
                && (first < 0x80 || (second & 0x0F) == 0) ? 1 : 0;

            // A frame begins where the one before has ended.
            likeVp9 += ((first & 0x08) != 0) == ((previousFirst & 0x04) != 0) && (!starts || (first & 0x08) != 0) ? 1 : 0;

            // An element goes on where the packet before has said so.
            likeAv1 += (first & 0x07) == 0 && (first >= 0x80) == ((previousFirst & 0x40) != 0) && (!starts || first < 0x80)
                ? 1
                : 0;
        }

        (previous, previousFirst) = (packet.Header, first);
    }

    private static ReadOnlySpan<byte> Start(ReadOnlySpan<byte> payload, int length) =>
        payload[..Math.Min(payload.Length, length)];
}
