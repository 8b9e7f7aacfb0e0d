using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sockets;
using StreamConceal.Transport.Srtp;

namespace StreamConceal.Transport.Sdp;

/// <summary>The tracks of a session description that we receive.</summary>
internal sealed record FeedDescription(VideoTrack Video, AudioTrack? Audio = null)
{
    /// <summary>The tracks that we do not receive, and why.</summary>
    public IReadOnlyList<(string Track, string Reason)> LeftOut { get; init; } = [];

    /// <summary>Where the video's retransmissions come, if they have an RTP session of their own (RFC 4588 §8.7).</summary>
    public RtxTrack? Retransmissions { get; init; }

    /// <summary>The payload type in which the video and its ULPFEC are wrapped (RFC 2198).</summary>
    public int? RedPayloadType { get; init; }

    /// <summary>That of the retransmissions of such packets.</summary>
    public int? RedRtxPayloadType { get; init; }

    /// <summary>The sessions that carry only FEC.</summary>
    public IReadOnlyList<FecTrack> Fec { get; init; } = [];

    /// <summary>The URL for RTSP requests about the whole session (RFC 2326 §C.1.1).</summary>
    public string? Control { get; init; }

    /// <summary>Its range has an end, as a file has and a camera has not (RFC 2326 §C.1.5).</summary>
    public bool IsRecording { get; init; }

    /// <summary>The sender follows RIST's simple profile.</summary>
    public bool IsRist { get; init; }

    public FeedDescription WithVideoAt(int port, int rtcpPort) =>
        this with { Video = Video with { Port = port, RtcpPort = rtcpPort } };

    /// <summary>Where the tracks share a port, or an RTSP server has left the audio's open, the payload type decides.</summary>
    public bool IsAudio(int port, int payloadType) =>
        payloadType == Audio?.PayloadType
        && (port == Video.Port ? Video.Find(payloadType) is null : port == Audio.Port || Audio.Port == 0);

    /// <summary>The payload type of which such a packet is a retransmission; null if it is none.</summary>
    public int? RetransmittedType(int port, int payloadType)
    {
        int expected = Retransmissions?.Port ?? Video.Port;
        bool isOriginal = (port == Video.Port || expected == 0) && Video.Find(payloadType) is not null;
        return (port == expected || expected == 0) && !isOriginal
            ? (payloadType == RedRtxPayloadType ? RedPayloadType : Video.FindByRtx(payloadType)?.PayloadType)
            : null;
    }

    public bool IsAudioRtcp(int port) => Audio is not null && port != Video.Port && port != Video.RtcpPort;
}

internal abstract record Track
{
    public int PayloadType { get; init; }

    /// <summary>The connection address, without a multicast TTL.</summary>
    public string? Address { get; init; }

    public int Port { get; init; }

    public int RtcpPort { get; init; }

    /// <summary>The URL for RTSP's SETUP.</summary>
    public string? Control { get; init; }

    /// <summary>It is described as RTP/AVPF, which an RTSP client has to ask for by name.</summary>
    public bool UsesFeedbackProfile { get; init; }

    /// <summary>The same for RTP/SAVP.</summary>
    public bool UsesSecureProfile { get; init; }

    /// <summary>Null unless it is SRTP.</summary>
    public SrtpKey? Key { get; init; }

    /// <summary>Whom to receive in its multicast group; null for anyone.</summary>
    public GroupSources? Sources { get; init; }
}

internal sealed record VideoTrack : Track
{
    /// <summary>RFC 3551 §6.</summary>
    public const int MpegTsType = 33;

    public bool IsMpegTs { get; init; }

    public bool IsMpegPs { get; init; }

    /// <summary>Means nothing where the payload is a container, which names its own.</summary>
    public VideoCodec Codec { get; init; }

    public IReadOnlyList<byte[]> ParameterSets { get; init; } = [];

    /// <summary>The sender retransmits on request (RFC 4585 §6.2.1).</summary>
    public bool OffersNack { get; init; }

    /// <summary>The sender makes a keyframe on request (RFC 4585 §6.3.1).</summary>
    public bool OffersPli { get; init; }

    /// <summary>The least time that the sender wants between regular reports (RFC 4585 §4.2, trr-int).</summary>
    public TimeSpan LeastReportInterval { get; init; }

    /// <summary>The payload type of its retransmissions (RFC 4588).</summary>
    public int? RtxPayloadType { get; init; }

    /// <summary>The other payload types of its m= line, any of which the sender may choose (RFC 6184 §8.1).</summary>
    public VideoTrack[] Alternatives { get; init; } = [];

    /// <summary>What is said of a payload type; null if it is neither this nor an alternative.</summary>
    public VideoTrack? Find(int payloadType) => Find(payloadType, static track => track.PayloadType);

    public VideoTrack? FindByRtx(int rtxPayloadType) => Find(rtxPayloadType, static track => track.RtxPayloadType);

    /// <summary>The track as it is if the sender has chosen this payload type.</summary>
    public VideoTrack As(int payloadType) => (Find(payloadType) ?? this) with { Port = Port, RtcpPort = RtcpPort };

    private VideoTrack? Find(int wanted, Func<VideoTrack, int?> typeOf)
    {
        VideoTrack? found = typeOf(this) == wanted ? this : null;
        foreach (VideoTrack other in Alternatives)
        {
            found ??= typeOf(other) == wanted ? other : null;
        }

        return found;
    }
}

internal sealed record RtxTrack : Track;

internal sealed record FecTrack : Track;

internal sealed record AudioTrack(AudioFormat Format, int ClockRate) : Track
{
    /// <summary>How AAC frames are laid out in a packet.</summary>
    public AacPacking Packing { get; init; }
}

/// <summary>The widths in bits of the AU-header fields of RFC 3640 §3.2.1; a size of zero stands for LATM (RFC 6416).</summary>
internal readonly record struct AacPacking(int SizeLength, int IndexLength, int IndexDeltaLength);
