using System.CommandLine;
using StreamConceal.Cli.Usage;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Paper;
using StreamConceal.Evaluation;
using StreamConceal.Evaluation.Blocks;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Evaluation.Reports;
using StreamConceal.Impairment.Settings;
using StreamConceal.Pipeline.Options;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport;

namespace StreamConceal.Cli.Evaluate;

/// <summary>The command line of <c>evaluate</c>.</summary>
internal sealed class EvaluateFlags
{
    /// <summary>Frames 0 to 150, as in the paper.</summary>
    private const int DefaultFrames = 151;
    private const int MaxSide = 8192;

    private static readonly string[] SelfDescribing =
        [".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".ts", ".y4m", ".264", ".h264", ".265", ".h265", ".hevc"];

    private readonly Argument<string[]> clips =
        new("CLIP") { Description = "Video files, or raw YUV with --size.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string> size = Flag("--size", "WxH", "The picture size of raw 8-bit 4:2:0 clips.");
    private readonly Option<string> frames =
        Flag("--frames", "N|all", $"How many frames of each clip to use. [default: {DefaultFrames}]");
    private readonly Option<string> pattern =
        Flag("--pattern", "grid|rows|checkerboard|random", "The blocks to cut out. [default: grid]");
    private readonly Option<string> loss =
        Flag("--loss", "SHARE[,SHARE...]", "Run the real pipeline, and lose this share of packets, such as 2% or 1%,2%,5%.");

    private readonly Option<string> late =
        Flag("--late", "SHARE[:TIME-TIME]",
            "Run the real pipeline, and hold this share of packets up, by 80ms-250ms unless set.");

    private readonly Option<bool> substream =
        new("--substream") { Description = "Also repair with a second stream, a third of the size.", Arity = ArgumentArity.Zero };
    private readonly Option<string> burst = Flag("--burst", "PACKETS", "Lose them in runs of this mean length.");
    private readonly Option<string> sender = Flag(
        "--sender",
        string.Join('|', FeedSender.OfBothCodecs.Select(kind => kind.Name)),
        "How the clip is encoded for --loss. [default: camera]");

    private readonly Option<string> seed = Flag("--seed", "NUMBER", "Picks the random losses. [default: 1]");
    private readonly Option<string> preset =
        Flag("--preset", "fast|balanced|best", "The adaptive method's preset. [default: balanced]");
    private readonly Option<string> lookAhead =
        Flag("--look-ahead", "FRAMES", "With --loss, let a damaged frame wait for later ones.");
    private readonly Option<string> json = Flag("--json", "FILE", "Write the results as JSON.");
    private readonly Option<string> html = Flag("--html", "FILE", "Write one page with the table, charts and the worst frames.");
    private readonly Option<bool> overwrite =
        new("--overwrite", "-y") { Description = "Replace existing files.", Arity = ArgumentArity.Zero };
    private readonly PaperOptions paper = new();

    public void AddTo(Command command)
    {
        command.Arguments.Add(clips);
        Array.ForEach<Option>(
            [size, frames, pattern, loss, late, burst, sender, substream, seed, preset, lookAhead, json, html, overwrite],
            command.Options.Add);
        paper.AddTo(command);
    }

    /// <summary>Opens every clip and probes every report first, so that a long run does not fail at its end.</summary>
    /// <exception cref="UsageException">The flags are wrong.</exception>
    public EvaluationRequest Read(ParseResult arguments)
    {
        IExperiment[] experiments = (arguments.GetValue(loss) ?? (arguments.GetValue(late) is null ? null : "0%")) is { } shares
            ? [.. shares.Split(',').Select(share => ReadFeedExperiment(arguments, share))]
            : [ReadBlockExperiment(arguments)];
        string[] paths = arguments.GetRequiredValue(clips);
        string[] reports = [.. new[] { arguments.GetValue(json), arguments.GetValue(html) }.OfType<string>()];
        HashSet<string> taken = [.. paths.Select(Locations.Identify)];
        if (reports.FirstOrDefault(report => report is "" or "-" || !taken.Add(Locations.Identify(report))) is { } clash)
        {
            throw new UsageException($"'{clash}' cannot take a report: each needs a file of its own");
        }

        int count = Value(arguments, frames, DefaultFrames, text => text == "all" ? int.MaxValue : Whole(text, 1, int.MaxValue));
        (int, int)? rawSize = Value<(int, int)?>(arguments, size, null, text => ParseSize(text));
        if (rawSize is null && Array.Find(paths, path => path.EndsWith(".yuv", StringComparison.OrdinalIgnoreCase)) is { } raw)
        {
            throw new UsageException($"{raw} is raw YUV, and needs its size, such as --size 352x288");
        }

        Array.ForEach(reports, report => OutputFiles.Check(report, arguments.GetValue(overwrite)));
        bool namesDiffer = paths.DistinctBy(Path.GetFileName).Count() == paths.Length;
        Clip[] opened = Array.ConvertAll(
            paths, path => new Clip(path, namesDiffer ? Path.GetFileName(path) : path, count, MayBeRaw(path) ? rawSize : null));
        return new EvaluationRequest(experiments, opened, arguments.GetValue(json), arguments.GetValue(html));
    }

    private BlockExperiment ReadBlockExperiment(ParseResult arguments)
    {
        if (Array.Find<Option>([burst, sender, lookAhead, substream], flag =>
            arguments.GetResult(flag) is { Implicit: false }) is { } stray)
        {
            throw new UsageException($"{stray.Name}: needs --loss");
        }

        return new BlockExperiment
        {
            Pattern = Value(arguments, pattern, LossPattern.Grid, OptionValues.Choice<LossPattern>),
            Seed = ReadSeed(arguments),
            Methods = paper.ChosenTemporal(arguments) is { } chosen ? [chosen] : Enum.GetValues<TemporalMethod>(),
            Parameters = paper.Read(arguments),
            Preset = ReadPreset(arguments),
        };
    }

    private FeedExperiment ReadFeedExperiment(ParseResult arguments, string share)
    {
        if (arguments.GetValue(pattern) is not null)
        {
            throw new UsageException("--pattern and --loss are two experiments; give one of them");
        }

        Dictionary<string, string> network = new[] { late, burst }
            .Where(flag => arguments.GetValue(flag) is not null)
            .ToDictionary(flag => flag.Name.TrimStart('-'), flag => arguments.GetValue(flag)!);
        network["loss"] = share;
        ImpairmentSettings impairment = Explain(string.Empty, () => ImpairmentSyntax.Resolve(network, "--"));
        RepairSettings settings = new()
        {
            Preset = ReadPreset(arguments),
            Paper = paper.Read(arguments),
            LookAhead = Value(arguments, lookAhead, 0, text => Whole(text, 0, RepairSettings.MaxLookAhead)),
        };
        return new FeedExperiment(
            Value(arguments, sender, FeedSender.Camera, ParseSender),
            impairment with { Seed = (ulong)ReadSeed(arguments) },
            settings)
        {
            NetworkName = ImpairmentSyntax.Join(network),
            HasSubstream = arguments.GetValue(substream),
        };
    }

    private int ReadSeed(ParseResult arguments) => Value(arguments, seed, 1, text => Whole(text, 0, int.MaxValue));

    private ConcealmentPreset ReadPreset(ParseResult arguments) =>
        Value(arguments, preset, ConcealmentPreset.Balanced, OptionValues.Choice<ConcealmentPreset>);

    private static Option<string> Flag(string name, string form, string description) =>
        new(name) { HelpName = form, Description = description };

    private static T Value<T>(ParseResult arguments, Option<string> flag, T standard, Func<string, T> parse) =>
        arguments.GetValue(flag) is { } text ? Explain($"{flag.Name}: ", () => parse(text)) : standard;

    private static T Explain<T>(string prefix, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (FormatException fault)
        {
            throw new UsageException(prefix + fault.Message);
        }
    }

    private static int Whole(string text, int min, int max) => (int)Quantity.Whole(text, min, max);

    private static (int Width, int Height) ParseSize(string text) => text.Split('x', 'X') is [var width, var height]
        ? (Whole(width, Clip.MinSize, MaxSide), Whole(height, Clip.MinSize, MaxSide))
        : throw new FormatException($"'{text}' is not a size, such as 352x288");

    private static FeedSender ParseSender(string text) =>
        FeedSender.OfBothCodecs.FirstOrDefault(kind => kind.Name.Equals(text, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException(
            $"'{text}' is not one of {string.Join(", ", FeedSender.OfBothCodecs.Select(kind => kind.Name))}");

    private static bool MayBeRaw(string path) =>
        !SelfDescribing.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);
}
