using System.CommandLine;
using StreamConceal.Cli.Evaluate;
using StreamConceal.Cli.Usage;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Options;

namespace StreamConceal.Cli.Repair;

/// <summary>The command line of <c>repair</c>: a flag for each of a stream's settings.</summary>
internal sealed class RepairFlags
{
    private readonly Argument<string?> input = new("INPUT")
    {
        Description = "rtp://HOST:PORT, udp://HOST:PORT, rtsp://..., or an .sdp, .pcap, .ts, .264, .mp4 or .mkv file.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly List<(StreamSetting Setting, Option Flag)> flags = [];
    private readonly PaperOptions paper = new();

    public void AddTo(Command command)
    {
        command.Arguments.Add(input);
        foreach (StreamSetting setting in StreamSetting.All.OrderBy(setting => setting.Alias is null))
        {
            flags.Add((setting, FlagFor(setting)));
            command.Options.Add(flags[^1].Flag);
        }

        paper.AddTo(command);
    }

    /// <exception cref="UsageException">Names everything that is wrong.</exception>
    public StreamOptions Read(ParseResult arguments)
    {
        StreamOptions options = new() { Paper = paper.Read(arguments) };
        List<OptionError> errors = [];
        foreach ((StreamSetting setting, Option flag) in flags)
        {
            if (arguments.GetResult(flag) is { Implicit: false } given)
            {
                foreach (string value in given.Tokens.Select(token => token.Value).DefaultIfEmpty(bool.TrueString))
                {
                    OptionError.Catch(setting.Key, errors, () => setting.Apply(options, value));
                }
            }
        }

        if (arguments.GetValue(input) is ['-', '-', ..] unknown && !File.Exists(unknown))
        {
            unknown = unknown.Split('=')[0];
            throw new UsageException($"unknown flag {unknown}{Spelling.Suggest(unknown, flags.Select(each => each.Flag.Name))}");
        }

        if (arguments.GetValue(input) is { } named)
        {
            errors.AddRange(options.Input.Length > 0 ? [new(nameof(options.Input), "is given twice, once with -i")] : []);
            options.Input = named;
        }

        errors.AddRange(StreamOptionsValidator.Validate(options, hasWindow: true));
        List<string> problems = errors.ConvertAll(error => $"{FlagOf(error.Key)}: {error.Message}");
        if (options.Method != RepairMethod.Paper && paper.FirstGiven(arguments) is { } stray)
        {
            problems.Add($"{stray}: needs --method paper");
        }

        if (options is { Outputs.Count: 0, Report: null, Events: null })
        {
            problems.Add("--output: is missing; name a file or an address with -o, or ask for --report or --events");
        }

        if (options.Outputs.Contains("-") && !Console.IsOutputRedirected)
        {
            problems.Add("--output: - would write video to the terminal; pipe it into a player, or use -o window");
        }

        return problems.Count == 0 ? options : throw new UsageException(problems);
    }

    private static Option FlagFor(StreamSetting setting)
    {
        string[] aliases = setting.Alias is { } alias ? [alias] : [];
        Option flag = setting.Kind.Form is null ? new Option<bool>(setting.Flag, aliases) { Arity = ArgumentArity.Zero }
            : setting.IsList ? new Option<string[]>(setting.Flag, aliases)
            : new Option<string>(setting.Flag, aliases);
        flag.HelpName = setting.Kind.Form;
        flag.Description = setting.Default is { } value ? $"{setting.Description} [default: {value}]" : setting.Description;
        return flag;
    }

    /// <summary>Turns <c>Outputs:1</c> into <c>--output</c>.</summary>
    private static string FlagOf(string key) =>
        key == nameof(StreamOptions.Input) ? "INPUT" : StreamSetting.Find(key.Split(':')[0])?.Flag ?? key;
}
