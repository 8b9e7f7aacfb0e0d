using System.Net;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Srtp;

namespace StreamConceal.Transport.Sources;

/// <summary>How an input is received.</summary>
internal sealed record InputSettings
{
    public static readonly TimeSpan DefaultLatency = TimeSpan.FromMilliseconds(50);

    public static readonly TimeSpan DefaultRepairWindow = TimeSpan.FromSeconds(1);

    /// <summary>For how long after its wait has ended a packet still repairs later frames.</summary>
    public TimeSpan RepairWindow { get; init; } = DefaultRepairWindow;

    /// <summary>The longest wait for a missing packet. Packets in order never wait.</summary>
    public TimeSpan Latency { get; init; } = DefaultLatency;

    /// <summary>Lets the wait follow the link's jitter between these bounds, starting from <see cref="Latency"/>.</summary>
    public (TimeSpan Least, TimeSpan Most)? LatencyBounds { get; init; }

    /// <summary>
    /// Ends a live input after this long without video, and fails it if there never was any. Null waits for ever.
    /// </summary>
    public TimeSpan? IdleTimeout { get; init; }

    /// <summary>Which video stream of a capture or an MPEG-TS multiplex to take, counted from 1.</summary>
    public int? Stream { get; init; }

    /// <summary>An SDP file that describes a capture or an rtp:// input: its parameter sets, audio and retransmission.</summary>
    public string? SdpFile { get; init; }

    /// <summary>Also listens for SMPTE 2022-1 FEC, on the ports 2 and 4 above the video's.</summary>
    public bool OpensFecPorts { get; init; }

    /// <summary>A URL or a capture with the same RTP stream as the input.</summary>
    public string? SecondPath { get; init; }

    /// <summary>The destination of the second path's datagrams, once its source has opened it.</summary>
    public UdpAddress? SecondPathAt { get; init; }

    /// <summary>The senders to listen to; empty for any.</summary>
    public IReadOnlyList<IPNetwork> AllowedSources { get; init; } = [];

    /// <summary>The name or an address of the network interface on which to join a multicast group.</summary>
    public string? MulticastInterface { get; init; }

    public RtspTransport RtspTransport { get; init; }

    /// <summary>The sender's port for RTCP; by default, the one that its own reports come from.</summary>
    public int? FeedbackPort { get; init; }

    /// <summary>The key of an SRTP feed. It wins over any in an SDP.</summary>
    public SrtpKey? SrtpKey { get; init; }

    /// <summary>Which certificates of an rtsps:// server to believe.</summary>
    public TlsTrust Trust { get; init; } = new();

    /// <summary>Takes the tracks beside the video of an MPEG-TS, if an output can keep them.</summary>
    public SideTrackQueue? SideTracks { get; init; }

    /// <summary>The first parameter sets of a recording, if pictures come before them.</summary>
    public ParameterSets? LateParameterSets { get; init; }

    /// <summary>Puts a stage, such as a loss model, in front of the receiver.</summary>
    public Func<IDatagramSink, IDatagramSink>? Intercept { get; init; }

    public bool Allows(UdpAddress source)
    {
        for (int i = 0; i < AllowedSources.Count; i++)
        {
            if (source.IsIn(AllowedSources[i]))
            {
                return true;
            }
        }

        return AllowedSources.Count == 0;
    }
}
