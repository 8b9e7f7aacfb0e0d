using StreamConceal.Codecs.Encoders;
using StreamConceal.Impairment;
using StreamConceal.Pipeline.Inputs;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Repair;

namespace StreamConceal.Pipeline.Options;

/// <summary>Finds everything that is wrong with a stream's options, without opening its input or outputs.</summary>
internal sealed class StreamOptionsValidator
{
    private readonly List<OptionError> errors = [];
    private readonly StreamOptions options;

    private StreamOptionsValidator(StreamOptions options) => this.options = options;

    public static List<OptionError> Validate(StreamOptions options, bool hasWindow = false)
    {
        StreamOptionsValidator validator = new(options);
        validator.CheckInput();
        validator.CheckRepair();
        validator.CheckEncoder();
        validator.CheckOutputs(hasWindow);
        return validator.errors;
    }

    private static bool IsWithin(TimeSpan? value, double minSeconds, double maxSeconds) =>
        value is not { TotalSeconds: var seconds } || (seconds >= minSeconds && seconds <= maxSeconds);

    private void CheckInput()
    {
        Require(!string.IsNullOrWhiteSpace(options.Input), nameof(options.Input), "is missing");
        Require(IsWithin(options.Latency, 0, 10), nameof(options.Latency), "must be between 0 and 10s");
        Require(IsWithin(options.IdleTimeout, 0.1, 24 * 3600), nameof(options.IdleTimeout), "must be between 100ms and 24h");
        Require(options.Stream is null or >= 1, nameof(options.Stream), "must be 1 or more");
        Require(options.FeedbackPort is null or (>= 1 and <= 65535), nameof(options.FeedbackPort), "must be between 1 and 65535");
        Require(Enum.IsDefined(options.RtspTransport), nameof(options.RtspTransport), "is not a transport");
        foreach ((int index, string source) in options.Sources.Index())
        {
            OptionError.Catch($"{nameof(options.Sources)}:{index}", errors, () => OptionValues.Network(source));
        }

        if (options.Impair is { } model)
        {
            OptionError.Catch(nameof(options.Impair), errors, () => ImpairmentSettings.Parse(model));
            Require(!VideoFileSource.Reads(options.Input), nameof(options.Impair), "needs packets: a capture or a live input");
        }
    }

    private void CheckRepair()
    {
        Require(Enum.IsDefined(options.Method), nameof(options.Method), "is not a method");
        Require(Enum.IsDefined(options.Preset), nameof(options.Preset), "is not a preset");
        Require(
            options.LookAhead is >= 0 and <= RepairSettings.MaxLookAhead,
            nameof(options.LookAhead),
            $"must be between 0 and {RepairSettings.MaxLookAhead} frames");
        Require(options.Threads is >= 0 and <= 64, nameof(options.Threads), "must be between 0 and 64");
        Require(options.HoldAbove is null or (>= 0 and <= 1), nameof(options.HoldAbove), "must be between 0% and 100%");
        errors.AddRange(
            options.Paper.Validate().Select(error => new OptionError($"{nameof(options.Paper)}:{error.Key}", error.Message)));
    }

    private void CheckEncoder()
    {
        int errorsBefore = errors.Count;
        Require(
            options.BitRate is null or (>= 10_000 and <= 1_000_000_000),
            nameof(options.BitRate),
            "must be between 10k and 1000M");
        Require(options.Quality is null or (>= 1 and <= 51), nameof(options.Quality), "must be between 1 and 51");
        Require(
            options.BitRate is null || options.Quality is null, nameof(options.Quality), "cannot be set along with a bit rate");
        Require(IsWithin(options.KeyframeInterval, 0.001, 600), nameof(options.KeyframeInterval), "must be between 1ms and 10m");
        if (options.EncoderPreset is { } preset && !EncoderSettings.Presets.Contains(preset))
        {
            errors.Add(
                new(nameof(options.EncoderPreset), $"'{preset}' is not one of {string.Join(", ", EncoderSettings.Presets)}"));
        }

        if (options.EncoderOptions is not null && errors.Count == errorsBefore
            && H264Encoder.FindFault(EncodingStage.SettingsFor(options)) is { } fault)
        {
            errors.Add(new(nameof(options.EncoderOptions), $"x264 refuses them: {fault}"));
        }
    }

    private void CheckOutputs(bool hasWindow)
    {
        Dictionary<string, string> places = new() { [Locations.Identify(options.Input ?? string.Empty)] = "the input" };
        List<OutputTarget> targets = [];
        places.TryAdd(Locations.Identify(options.Sdp ?? string.Empty), "the input's SDP");
        foreach ((int index, string output) in options.Outputs.Index())
        {
            string key = $"{nameof(options.Outputs)}:{index}";
            OptionError.Catch(key, errors, () => targets.Add(OutputTarget.Parse(output)));
            Require(hasWindow || output != "window", key, "only the repair command can show a window");
            Claim(output == "null" ? null : output, key, "another output");
        }

        Claim(options.Report, nameof(options.Report), "the report");
        Claim(options.OutputSdp, nameof(options.OutputSdp), "the output's SDP");
        Require(IsWithin(options.Segment, 1, 7 * 24 * 3600), nameof(options.Segment), "must be between 1s and 168h");
        if (targets.Count == options.Outputs.Count)
        {
            Require(
                options.Segment is null || targets.Exists(target => target.Kind == OutputKind.Recording),
                nameof(options.Segment),
                "needs a recording among the outputs, such as an .mp4, .mkv or .ts file");
            Require(
                options.OutputSdp is null || targets.Count(target => target.Kind == OutputKind.Rtp) == 1,
                nameof(options.OutputSdp),
                "needs exactly one rtp:// output");
        }

        void Claim(string? location, string key, string owner)
        {
            if (location is not null && !places.TryAdd(Locations.Identify(location), owner))
            {
                errors.Add(new(key, $"{Locations.Redact(location)} is also {places[Locations.Identify(location)]}"));
            }
        }
    }

    private void Require(bool condition, string key, string message)
    {
        if (!condition)
        {
            errors.Add(new OptionError(key, message));
        }
    }
}
