using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>Which encoder a stream's options ask for, and with what settings.</summary>
internal static class EncoderChoice
{
    /// <summary>x265's scale runs higher for the same picture.</summary>
    private const double X265Quality = 24;

    /// <summary>The codecs that the options name, each with its reason. An empty result leaves it open.</summary>
    public static IEnumerable<(OutputCodec Codec, string Source)> Demands(StreamOptions options) =>
    [
        .. options.Codec is { } codec ? [(codec, "the codec")] : Array.Empty<(OutputCodec, string)>(),
        .. options.Encoder is { } name
            ? [(Of(new EncoderSettings { Name = name }.IsH265), name)]
            : Array.Empty<(OutputCodec, string)>(),
        .. from output in options.Outputs
           let container = MuxerTarget.ContainerOf(output)
           where container is "h264" or "hevc" && !output.Contains("://", StringComparison.Ordinal)
           select (Of(container == "hevc"), output),
    ];

    public static EncoderSettings SettingsFor(StreamOptions options, VideoCodec input)
    {
        OutputCodec codec = Demands(options).Select(demand => demand.Codec).FirstOrDefault(
            options.Passthrough && !options.Outputs.Any(IsFlash) ? OutputCodec.Same : OutputCodec.H264);
        bool isH265 = codec == OutputCodec.H265 || (codec == OutputCodec.Same && input == VideoCodec.H265);
        EncoderSettings defaults = new() { Name = options.Encoder ?? (isH265 ? EncoderSettings.X265 : EncoderSettings.X264) };
        return defaults with
        {
            Preset = options.EncoderPreset ?? defaults.Preset,
            Quality = options.Quality ?? (isH265 ? X265Quality : defaults.Quality),
            BitRate = options.BitRate,
            KeyframeInterval = null,
            Threads = options.Threads,
            // The sender's pictures can follow ours only if ours are sent in display order.
            Options = options.Passthrough ? $"{options.EncoderOptions}:bframes=0".TrimStart(':') : options.EncoderOptions,
        };
    }

    private static OutputCodec Of(bool isH265) => isH265 ? OutputCodec.H265 : OutputCodec.H264;

    private static bool IsFlash(string output) =>
        output.StartsWith("rtmp:", StringComparison.OrdinalIgnoreCase) || MuxerTarget.ContainerOf(output) == "flv";
}
