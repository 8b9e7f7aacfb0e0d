using StreamConceal.Concealment;
using StreamConceal.Transport.Sources;
using static StreamConceal.Pipeline.Options.OptionValues;
using static StreamConceal.Transport.Quantity;

namespace StreamConceal.Pipeline.Options;

/// <summary>
/// One option that is given as text. Configuration files and the command line are both read through this table.
/// </summary>
/// <param name="Key">Its configuration key.</param>
/// <param name="Form">What its value looks like; null for a switch.</param>
/// <param name="Description">One line of help.</param>
/// <param name="Apply">Stores a value, or throws a <see cref="FormatException"/>.</param>
internal sealed record StreamSetting(string Key, string? Form, string Description, Action<StreamOptions, string> Apply)
{
    public static IReadOnlyList<StreamSetting> All { get; } =
    [
        new("Latency", "TIME", "How long to wait for a missing packet, such as 200ms.", (o, v) => o.Latency = Time(v)),
        new("IdleTimeout", "TIME", "End a live input after this long without video.", (o, v) => o.IdleTimeout = Time(v)),
        new("Stream", "N", "Which of several video streams to take, from 1.", (o, v) => o.Stream = Integer(v)),
        new("Sdp", "FILE", "An SDP file that describes a capture or an rtp:// input.", (o, v) => o.Sdp = v),
        new("Sources", "ADDRESS[/PREFIX]", "Listen only to this sender. May be repeated.", (o, v) => o.Sources.Add(v))
        {
            IsList = true,
        },
        new("Interface", "NAME", "The interface on which to join a multicast group.", (o, v) => o.Interface = v),
        new(
            "RtspTransport",
            "auto|udp|tcp",
            "How a camera sends its media.",
            (o, v) => o.RtspTransport = Choice<RtspTransport>(v)),
        new("FeedbackPort", "PORT", "The sender's port for RTCP.", (o, v) => o.FeedbackPort = Integer(v)),
        new("Impair", "MODEL", "Simulate loss on the input, such as loss=5%,burst=3.", (o, v) => o.Impair = v),
        new("RealTime", null, "Read a file at the pace of its timestamps.", (o, v) => o.RealTime = Switch(v)),
        new("Method", "adaptive|paper|ffmpeg", "Who conceals, and how.", (o, v) => o.Method = Choice<RepairMethod>(v)),
        new(
            "Preset",
            "fast|balanced|best",
            "How much time concealment may take.",
            (o, v) => o.Preset = Choice<ConcealmentPreset>(v)),
        new("LookAhead", "FRAMES", "Delay by this many frames, so that later ones help.", (o, v) => o.LookAhead = Integer(v)),
        new("JoinAtOnce", null, "Show pictures without waiting for a recovery point.", (o, v) => o.JoinAtOnce = Switch(v)),
        new("Threads", "COUNT", "Threads for large holes and the encoder; 0 for one a core.", (o, v) => o.Threads = Integer(v)),
        new("HoldAbove", "SHARE", "Hold the picture while more of it is tainted, such as 30%.", (o, v) => o.HoldAbove = Share(v)),
        new("Passthrough", null, "Forward the sender's bitstream while it is clean.", (o, v) => o.Passthrough = Switch(v)),
        new("BitRate", "RATE", "The encoder's bit rate, such as 2M.", (o, v) => o.BitRate = (long)Rate(v)),
        new("Quality", "CRF", "The encoder's rate factor, 1 (best) to 51.", (o, v) => o.Quality = Number(v)),
        new("KeyframeInterval", "TIME", "The time between encoded keyframes.", (o, v) => o.KeyframeInterval = Time(v)),
        new("EncoderPreset", "NAME", "x264's preset, from ultrafast to placebo.", (o, v) => o.EncoderPreset = v),
        new("EncoderOptions", "A=B:C=D", "x264's own options.", (o, v) => o.EncoderOptions = v),
        new("NoAudio", null, "Leave the audio out.", (o, v) => o.NoAudio = Switch(v)),
        new("Segment", "TIME", "Split recordings into files of this length, such as 10m.", (o, v) => o.Segment = Time(v)),
        new("OutputSdp", "FILE", "Write the rtp:// output's session description.", (o, v) => o.OutputSdp = v),
        new("Report", "FILE", "Write a JSON report with a row for each frame.", (o, v) => o.Report = v),
        new("Overwrite", null, "Replace files that exist.", (o, v) => o.Overwrite = Switch(v)),
    ];

    /// <summary>Whether it takes several values. Its key is then a plural, and its flag the singular.</summary>
    public bool IsList { get; init; }
}
