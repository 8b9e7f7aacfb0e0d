using StreamConceal.Codecs.Encoders;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport.Bitstream;
using static StreamConceal.Pipeline.Configuration.ValueKind;

namespace StreamConceal.Pipeline.Configuration;

/// <summary>The options of the encoder and the outputs.</summary>
internal static class DeliverySettings
{
    public static StreamSetting[] All { get; } =
    [
        new(
            nameof(StreamOptions.Outputs),
            Text("OUTPUT", text => OutputTarget.Parse(text)) with { Access = FileAccess.Write },
            "An .mp4, .mkv, .ts, .m3u8 or .y4m file; rtp://, udp://, srt://, rtmp:// or rtsp://; " +
            "rtsp://127.0.0.1:8554/NAME?listen to be the server; window; - for standard output; or null. May be repeated.")
        {
            Alias = "-o",
            Conflict = FaultOfCodecs,
        },
        new(nameof(StreamOptions.Format), Choice<OutputFormat>(), "What the output - writes to standard output.")
        {
            Default = "y4m",
            Conflict = options => options.Outputs.Contains("-") ? null : "needs the output -; a file's name gives its format",
        },
        new(nameof(StreamOptions.Passthrough), Switch, "Forward the sender's bitstream while it is clean."),
        new(nameof(StreamOptions.Codec), Choice<OutputCodec>(), "The codec of the encoded outputs; same is the input's.")
        {
            Default = "h264, or same with --passthrough",
        },
        new(nameof(StreamOptions.Encoder), Text("NAME", CheckEncoder), "FFmpeg's name for the encoder, such as h264_vaapi.")
        {
            Default = "libx264 or libx265",
        },
        new(nameof(StreamOptions.BitRate), Rate, "The encoder's bit rate, such as 2M.") { Range = ("10k", "1000M") },
        new(nameof(StreamOptions.Quality), Number("CRF"), "The encoder's rate factor, 1 (best) to 51.")
        {
            Default = "21, or 24 for H.265",
            Range = ("1", "51"),
            Conflict = options => options.BitRate is null ? null : "cannot be set along with a bit rate",
        },
        new(nameof(StreamOptions.KeyframeInterval), Time, "The time between encoded keyframes.")
        {
            Default = "2s",
            Range = ("1ms", "10m"),
        },
        new(nameof(StreamOptions.EncoderPreset), Text("NAME", CheckPreset), "The encoder's preset, from ultrafast to placebo.")
        {
            Default = "superfast",
        },
        new(nameof(StreamOptions.EncoderOptions), Text("A=B:C=D"), "The encoder's own options.")
        {
            Conflict = FaultOfEncoderOptions,
        },
        new(nameof(StreamOptions.NoAudio), Switch, "Leave the audio out."),
        new(nameof(StreamOptions.Segment), Time, "Split recordings into files of this length, such as 10m.")
        {
            Range = ("1s", "168h"),
            Conflict = options => Count(options, OutputKind.Recording) == 0
                ? "needs a recording among the outputs, such as an .mp4, .mkv or .ts file"
                : null,
        },
        new(
            nameof(StreamOptions.SegmentFolders),
            Text("PATTERN", text => FolderPattern.Expand(text, default)),
            "Put segments into dated folders, such as %Y/%m/%d.")
        {
            Conflict = NeedsSegments,
        },
        new(nameof(StreamOptions.RetainFor), Time, "Delete this stream's segments once they are this old, such as 30d.")
        {
            Range = ("1s", null),
            Conflict = NeedsSegments,
        },
        new(nameof(StreamOptions.RetainSize), Size, "Delete this stream's oldest segments beyond this total, such as 500GB.")
        {
            Range = ("1kB", null),
            Conflict = NeedsSegments,
        },
        new(nameof(StreamOptions.OutputSdp), FileToWrite, "Write the rtp:// output's session description.")
        {
            Conflict = options => Count(options, OutputKind.Rtp) is null or 1 ? null : "needs exactly one rtp:// output",
        },
        new(nameof(StreamOptions.Report), FileToWrite, "Write a JSON report with a row for each frame; - for standard output."),
        new(nameof(StreamOptions.Events), FileToWrite,
            "Write a line of JSON for each frame as it passes; - for standard output."),
        new(nameof(StreamOptions.EventMasks), Switch, "Add the mask of concealed macroblocks to each event.")
        {
            Conflict = options => options.Events is null ? "needs a place for the events" : null,
        },
        new(nameof(StreamOptions.Overwrite), Switch, "Replace files that exist.") { Alias = "-y" },
    ];

    private static string? NeedsSegments(StreamOptions options) =>
        options.Segment is null ? "needs a segment length, such as 10m" : null;

    private static string? FaultOfCodecs(StreamOptions options) =>
        EncoderChoice.Demands(options).DistinctBy(demand => demand.Codec).ToArray() is [var first, var second, ..]
            ? $"all share one encoder, but {first.Source} asks for {first.Codec} and {second.Source} for {second.Codec}"
            : null;

    private static void CheckEncoder(string name)
    {
        if (!VideoEncoder.Available.Contains(name))
        {
            throw new FormatException(
                $"'{name}' is not one of this build's encoders: {string.Join(", ", VideoEncoder.Available)}");
        }
    }

    private static void CheckPreset(string name)
    {
        if (!EncoderSettings.Presets.Contains(name))
        {
            throw new FormatException($"'{name}' is not one of {string.Join(", ", EncoderSettings.Presets)}");
        }
    }

    /// <summary>Tries them with the default settings, so that a fault of another option is not blamed on them.</summary>
    private static string? FaultOfEncoderOptions(StreamOptions options)
    {
        EncoderSettings alone = new()
        {
            Name = EncoderChoice.SettingsFor(options, VideoCodec.H264).Name,
            Options = options.EncoderOptions,
            BitRate = options.BitRate is null ? null : 1_000_000,
        };
        return alone.Name is EncoderSettings.X264 or EncoderSettings.X265 && VideoEncoder.FindFault(alone) is { } fault
            ? $"{alone.Name[3..]} refuses them: {fault}"
            : null;
    }

    /// <summary>Null while an output is wrong, since it may be meant as one of this kind.</summary>
    private static int? Count(StreamOptions options, OutputKind kind)
    {
        try
        {
            return options.Outputs.Count(output => OutputTarget.Parse(output).Kind == kind);
        }
        catch (FormatException)
        {
            return null;
        }
    }
}
