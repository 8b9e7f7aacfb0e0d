using StreamConceal.Impairment.Settings;
using StreamConceal.Pipeline.Inputs;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Srtp;
using static StreamConceal.Pipeline.Configuration.ValueKind;

namespace StreamConceal.Pipeline.Configuration;

/// <summary>The options of the input.</summary>
internal static class ReceptionSettings
{
    public static StreamSetting[] All { get; } =
    [
        new(nameof(StreamOptions.Input), FileToRead with { Form = "INPUT" }, "The input, as FFmpeg's command line names it.")
        {
            Alias = "-i",
        },
        new(
            nameof(StreamOptions.Latency),
            Time.Or("auto", StreamOptions.AutomaticLatency),
            "How long to wait for a missing packet; auto follows the link's jitter.")
        {
            Default = "50ms",
            Range = ("0", "10s"),
        },
        new(nameof(StreamOptions.MinLatency), Time, "The shortest wait that --latency auto may choose.")
        {
            Default = "10ms",
            Range = ("0", "10s"),
            Conflict = FaultOfLatencyBounds,
        },
        new(nameof(StreamOptions.MaxLatency), Time, "The longest wait that --latency auto may choose.")
        {
            Default = "500ms",
            Range = ("0", "10s"),
            Conflict = FaultOfLatencyBounds,
        },
        new(nameof(StreamOptions.RepairWindow), Time, "How much later a packet still repairs the frames to come; 0 for off.")
        {
            Default = "1s",
            Range = ("0", "10s"),
        },
        new(nameof(StreamOptions.Fec), Switch, "Also listen for SMPTE 2022-1 FEC, on the ports 2 and 4 above the input's."),
        new(
            nameof(StreamOptions.SecondPath),
            FileToRead with { Form = "INPUT" },
            "The same RTP stream over another link: an rtp:// address, or a capture."),
        new(nameof(StreamOptions.Substream), FileToRead with { Form = "INPUT" },
            "The camera's small second stream, to repair from.")
        {
            Conflict = options => options.Method == RepairMethod.Ffmpeg ? "is of no use to the method ffmpeg"
                : options is { Input: "-", Substream: "-" } ? "cannot share standard input with the input"
                : null,
        },
        new(nameof(StreamOptions.IdleTimeout), Time, "End a live input after this long without video.")
        {
            Range = ("100ms", "24h"),
        },
        new(nameof(StreamOptions.Stream), Integer("N"), "Which of several video streams to take, from 1.")
        {
            Range = ("1", null),
        },
        new(nameof(StreamOptions.Sdp), FileToRead, "An SDP file that describes a capture or an rtp:// input."),
        new(
            nameof(StreamOptions.Sources),
            Text("ADDRESS[/PREFIX]", text => OptionValues.Network(text)),
            "Listen only to this sender. May be repeated."),
        new(nameof(StreamOptions.Interface), Text("NAME"), "The interface on which to join a multicast group."),
        new(nameof(StreamOptions.RtspTransport), Choice<RtspTransport>(), "How a camera sends its media."),
        new(nameof(StreamOptions.FeedbackPort), Integer("PORT"), "The sender's port for RTCP.") { Range = ("1", "65535") },
        new(nameof(StreamOptions.SrtpKey), Text("[SUITE:]KEY", text => SrtpKey.Parse(text)), "The key of an SRTP feed.")
        {
            Conflict = options => Locations.SchemeOf(options.Input) is "srt" or "rist" || VideoFileSource.Reads(options.Input)
                ? "needs RTP: an rtp:// or rtsp:// input, an SDP or a capture"
                : null,
        },
        new(nameof(StreamOptions.TlsCa), FileToRead, "Believe this authority, and no other, about an rtsps:// server.")
        {
            Conflict = options => NeedsTls(options) ?? (options.TlsFingerprint is null ? null : "excludes a fingerprint"),
        },
        new(
            nameof(StreamOptions.TlsFingerprint),
            Text("SHA256", text => TlsTrust.ParseFingerprint(text)),
            "Believe only this certificate of an rtsps:// server.")
        {
            Conflict = NeedsTls,
        },
        new(
            nameof(StreamOptions.Impair),
            Text("MODEL", text => ImpairmentSettings.Parse(text)) with { Access = FileAccess.Read, PlaceIn = TraceIn },
            "Simulate loss on the input, such as loss=5%,burst=3.")
        {
            Conflict = options => VideoFileSource.Reads(options.Input) ? "needs packets: a capture or a live input" : null,
        },
        new(nameof(StreamOptions.RealTime), Switch, "Read a file at the pace of its timestamps."),
    ];

    private static string? NeedsTls(StreamOptions options) =>
        Locations.SchemeOf(options.Input) == "rtsps" ? null : "needs an rtsps:// input";

    private static string? FaultOfLatencyBounds(StreamOptions options) =>
        options.Latency != StreamOptions.AutomaticLatency ? "needs a latency of auto"
        : options.MinLatency > options.MaxLatency ? "the shortest wait is longer than the longest"
        : null;

    private static string? TraceIn(string model)
    {
        try
        {
            return ImpairmentSettings.Parse(model).TraceFile;
        }
        catch (FormatException)
        {
            return null;
        }
    }
}
