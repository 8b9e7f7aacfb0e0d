using System.CommandLine;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;
using Serilog.Formatting.Compact;
using StreamConceal.Cli.Usage;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Cli.Logging;

/// <summary>The logging flags of every command, and the Serilog logger that they describe.</summary>
internal sealed class LogSetup
{
    private const string LevelVariable = "STREAMCONCEAL_LOG_LEVEL";
    private const string FormatVariable = "STREAMCONCEAL_LOG_FORMAT";

    private static readonly string[] Levels = ["trace", "debug", "info", "warning", "error"];
    private static readonly string[] Formats = ["text", "json"];
    private static (string Level, string Format) chosen;

    private readonly Option<string> level = new Option<string>("--log-level")
    {
        Description = "The least that is logged; debug adds FFmpeg's messages. [default: info]",
        Recursive = true,
    }.AcceptOnlyFromAmong(Levels);

    private readonly Option<string> format = new Option<string>("--log-format")
    {
        Description = "Readable lines, or a JSON object a line. [default: text]",
        Recursive = true,
    }.AcceptOnlyFromAmong(Formats);

    /// <summary>Makes loggers that write through Serilog. A host can take it as its own.</summary>
    public static ILoggerFactory Factory { get; private set; } = NullLoggerFactory.Instance;

    /// <summary>Whether a person watches standard error, so that a status line is welcome.</summary>
    public static bool IsInteractive { get; private set; }

    /// <summary>Has a child process log as this one does.</summary>
    public static void PassOn(IDictionary<string, string?> environment) =>
        (environment[LevelVariable], environment[FormatVariable]) = chosen;

    public void AddTo(Command root)
    {
        root.Options.Add(level);
        root.Options.Add(format);
    }

    public void Start(ParseResult? arguments)
    {
        List<string> problems = [];
        chosen = (
            Choose(arguments?.GetValue(level), LevelVariable, Levels, "info", problems),
            Choose(arguments?.GetValue(format), FormatVariable, Formats, "text", problems));
        bool isJson = chosen.Format == "json";
        LogEventLevel minimum = (LogEventLevel)Array.IndexOf(Levels, chosen.Level);
        bool isTerminal = !isJson && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        bool hasColour = isTerminal && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        IsInteractive = isTerminal && minimum <= LogEventLevel.Information;
        Log.Logger = new LoggerConfiguration()
            .MinimumLevel.Is(minimum)
            .MinimumLevel.Override("Microsoft", minimum > LogEventLevel.Warning ? minimum : LogEventLevel.Warning)
            .Enrich.FromLogContext()
            .WriteTo.Sink(new StandardError(isJson ? new RenderedCompactJsonFormatter() : new ReadableFormatter(hasColour)))
            .CreateLogger();
        Factory = new SerilogLoggerFactory(Log.Logger);
        FFmpegLog.Logger = Factory.CreateLogger("FFmpeg");
        if (problems.Count > 0)
        {
            throw new UsageException(problems);
        }
    }

    private static string Choose(string? flag, string variable, string[] choices, string fallback, List<string> problems)
    {
        string? value = flag ?? Environment.GetEnvironmentVariable(variable)?.ToLowerInvariant();
        if (!string.IsNullOrEmpty(value) && !choices.Contains(value))
        {
            problems.Add($"{variable}: '{value}' is not one of {string.Join(", ", choices)}");
        }

        return value is not null && choices.Contains(value) ? value : fallback;
    }
}
