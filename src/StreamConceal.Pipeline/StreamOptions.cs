using StreamConceal.Concealment;
using StreamConceal.Concealment.Paper;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Pipeline;

/// <summary>
/// Everything that can be set for one stream. Each property is a configuration key and a flag of <c>repair</c>.
/// </summary>
public sealed class StreamOptions
{
    /// <summary>The value of <see cref="Latency"/> that follows the link's jitter: <c>auto</c> on the command line.</summary>
    public static TimeSpan AutomaticLatency { get; } = TimeSpan.MinValue;

    /// <summary>A capture, SDP or video file, or an rtp, udp, rtsp, rtsps, srt or rist address.</summary>
    public string Input { get; set; } = string.Empty;

    /// <summary>Files and addresses that take the repaired stream.</summary>
    public IList<string> Outputs { get; } = [];

    /// <summary>How long to wait for a missing packet; null for the default. Packets in order never wait.</summary>
    public TimeSpan? Latency { get; set; }

    /// <summary>The shortest wait that <see cref="AutomaticLatency"/> may choose; null for the default.</summary>
    public TimeSpan? MinLatency { get; set; }

    /// <summary>The longest wait that <see cref="AutomaticLatency"/> may choose; null for the default.</summary>
    public TimeSpan? MaxLatency { get; set; }

    /// <summary>For how long after that wait a packet still repairs the frames that follow; zero for not at all.</summary>
    public TimeSpan RepairWindow { get; set; } = InputSettings.DefaultRepairWindow;

    /// <summary>Also listen for SMPTE 2022-1 FEC, on the ports 2 and 4 above the input's.</summary>
    public bool Fec { get; set; }

    /// <summary>An <c>rtp://</c> address or a capture that brings the same RTP stream as the input over another link.</summary>
    public string? SecondPath { get; set; }

    /// <summary>The camera's second, smaller stream of the same picture, as any kind of input. It repairs the main one.</summary>
    public string? Substream { get; set; }

    /// <summary>Ends a live input after this long without video; null waits for ever.</summary>
    public TimeSpan? IdleTimeout { get; set; }

    /// <summary>Which video stream of a capture or an MPEG-TS multiplex to take, counted from 1.</summary>
    public int? Stream { get; set; }

    /// <summary>An SDP file that describes a capture or an <c>rtp://</c> input.</summary>
    public string? Sdp { get; set; }

    /// <summary>The senders to listen to, each as <c>ADDRESS</c> or <c>ADDRESS/PREFIX</c>; empty for any.</summary>
    public IList<string> Sources { get; } = [];

    /// <summary>The name or an address of the network interface on which to join a multicast group.</summary>
    public string? Interface { get; set; }

    /// <summary>How an RTSP server is asked to send its media.</summary>
    public RtspTransport RtspTransport { get; set; }

    /// <summary>The sender's port for RTCP; null for the one that its own reports come from.</summary>
    public int? FeedbackPort { get; set; }

    /// <summary>The master key and salt of an SRTP feed, as <c>[SUITE:]KEY</c> in base64 or hexadecimal.</summary>
    public string? SrtpKey { get; set; }

    /// <summary>
    /// A file with the authorities that may sign an <c>rtsps://</c> server's certificate; null for the system's.
    /// </summary>
    public string? TlsCa { get; set; }

    /// <summary>The SHA-256 of the one certificate that an <c>rtsps://</c> server may show.</summary>
    public string? TlsFingerprint { get; set; }

    /// <summary>Loss to simulate on the input, such as <c>loss=5%,burst=3</c>.</summary>
    public string? Impair { get; set; }

    /// <summary>Read a file at the pace of its timestamps. A network output or a window implies it.</summary>
    public bool RealTime { get; set; }

    /// <summary>Who conceals, and how.</summary>
    public RepairMethod Method { get; set; } = RepairMethod.Adaptive;

    /// <summary>How much time the adaptive method may spend. A live stream steps down from it under overload.</summary>
    public ConcealmentPreset Preset { get; set; } = ConcealmentPreset.Balanced;

    /// <summary>The settings of <see cref="RepairMethod.Paper"/>.</summary>
    public PaperParameters Paper { get; set; } = new();

    /// <summary>Frames of delay, which let later frames help to repair earlier ones.</summary>
    public int LookAhead { get; set; }

    /// <summary>Show pictures at once after joining, without waiting for a recovery point.</summary>
    public bool JoinAtOnce { get; set; }

    /// <summary>Threads for a large hole and for the encoder; zero for one a core.</summary>
    public int Threads { get; set; }

    /// <summary>Hold the last good picture while more than this share, 0 to 1, descends from concealed blocks.</summary>
    public double? HoldAbove { get; set; }

    /// <summary>Forward the sender's own bitstream while it is clean, and encode only from damage to the next IDR.</summary>
    public bool Passthrough { get; set; }

    /// <summary>The codec of the encoded outputs. Null is H.264, or with <see cref="Passthrough"/> that of the input.</summary>
    public OutputCodec? Codec { get; set; }

    /// <summary>FFmpeg's name for the encoder, such as <c>h264_vaapi</c>; null for x264 or x265.</summary>
    public string? Encoder { get; set; }

    /// <summary>Bits a second of the encoded video. It excludes <see cref="Quality"/>.</summary>
    public long? BitRate { get; set; }

    /// <summary>The encoder's constant rate factor, 1 to 51; lower is better. Null for the default.</summary>
    public double? Quality { get; set; }

    /// <summary>The time from one encoded keyframe to the next.</summary>
    public TimeSpan KeyframeInterval { get; set; } = TimeSpan.FromSeconds(2);

    /// <summary>The name of a preset of x264 and x265; null for the default.</summary>
    public string? EncoderPreset { get; set; }

    /// <summary>The encoder's own options, as <c>name=value:name=value</c>.</summary>
    public string? EncoderOptions { get; set; }

    /// <summary>Leave the input's audio out.</summary>
    public bool NoAudio { get; set; }

    /// <summary>Split each recording into files of this length, named by their start time.</summary>
    public TimeSpan? Segment { get; set; }

    /// <summary>Dated folders for the segments, below the recording's own, such as <c>%Y/%m/%d</c>. Dates are in UTC.</summary>
    public string? SegmentFolders { get; set; }

    /// <summary>Delete the segments that this stream wrote once they are this old; null keeps them.</summary>
    public TimeSpan? RetainFor { get; set; }

    /// <summary>Delete the oldest segments of each recording while they hold more bytes than this; null keeps them.</summary>
    public long? RetainSize { get; set; }

    /// <summary>What the output <c>-</c> writes; null for Y4M.</summary>
    public OutputFormat? Format { get; set; }

    /// <summary>A file that takes the session description of the <c>rtp://</c> output.</summary>
    public string? OutputSdp { get; set; }

    /// <summary>A file that takes a JSON report, with a row for each frame, or <c>-</c> for standard output.</summary>
    public string? Report { get; set; }

    /// <summary>A file that takes a line of JSON for each frame as it passes, or <c>-</c> for standard output.</summary>
    public string? Events { get; set; }

    /// <summary>Add the mask of concealed macroblocks to each of the <see cref="Events"/>.</summary>
    public bool EventMasks { get; set; }

    /// <summary>Replace files that exist.</summary>
    public bool Overwrite { get; set; }
}
