using System.CommandLine;
using System.Text;
using StreamConceal.Cli.Evaluate;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Options;

namespace StreamConceal.Cli.Repair;

/// <summary>The command line of <c>repair</c>: a flag for each of a stream's settings.</summary>
internal sealed class RepairFlags
{
    private readonly Argument<string> input = new("INPUT")
    {
        Description = "rtp://HOST:PORT, udp://HOST:PORT, rtsp://..., or an .sdp, .pcap, .ts, .264, .mp4 or .mkv file.",
    };

    private readonly Option<string[]> outputs = new("--output", "-o")
    {
        Description = "An .mp4, .mkv, .ts, .m3u8 or .y4m file; rtp://, udp://, srt://, rtmp:// or rtsp://; " +
            "window; - for Y4M on standard output; or null. May be repeated.",
        HelpName = "OUTPUT",
        Required = true,
    };

    private readonly List<(StreamSetting Setting, Option Flag)> flags = [];
    private readonly PaperOptions paper = new();

    public void AddTo(Command command)
    {
        command.Arguments.Add(input);
        command.Options.Add(outputs);
        foreach (StreamSetting setting in StreamSetting.All)
        {
            string name = FlagOf(setting.IsList ? $"{setting.Key}:0" : setting.Key);
            Option flag = setting.Form is null ? new Option<bool>(name) { Arity = ArgumentArity.Zero }
                : setting.IsList ? new Option<string[]>(name) { HelpName = setting.Form }
                : new Option<string>(name) { HelpName = setting.Form };
            flag.Description = setting.Description;
            if (setting.Key == nameof(StreamOptions.Overwrite))
            {
                flag.Aliases.Add("-y");
            }

            flags.Add((setting, flag));
            command.Options.Add(flag);
        }

        paper.AddTo(command);
    }

    /// <exception cref="UsageException">Names everything that is wrong.</exception>
    public StreamOptions Read(ParseResult arguments)
    {
        StreamOptions options = new() { Input = arguments.GetRequiredValue(input), Paper = paper.Read(arguments) };
        Array.ForEach(arguments.GetRequiredValue(outputs), options.Outputs.Add);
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

        errors.AddRange(StreamOptionsValidator.Validate(options, hasWindow: true));
        List<string> problems = errors.ConvertAll(error => $"{FlagOf(error.Key)}: {error.Message}");
        if (options.Method != RepairMethod.Paper && paper.FirstGiven(arguments) is { } stray)
        {
            problems.Add($"{stray}: needs --method paper");
        }

        if (options.Outputs.Contains("-") && !Console.IsOutputRedirected)
        {
            problems.Add("--output: - would write raw video to the terminal; pipe it into a player, or use -o window");
        }

        return problems.Count == 0 ? options : throw new UsageException(problems);
    }

    /// <summary>Turns <c>LookAhead</c> into <c>--look-ahead</c>, and <c>Outputs:1</c> into <c>--output</c>.</summary>
    private static string FlagOf(string key)
    {
        if (key == nameof(StreamOptions.Input))
        {
            return "INPUT";
        }

        StringBuilder flag = new("-");
        foreach (char letter in key.Split(':') is [var list, _] ? list.TrimEnd('s') : key)
        {
            flag.Append(char.IsUpper(letter) ? "-" : null).Append(char.ToLowerInvariant(letter));
        }

        return flag.ToString();
    }
}
