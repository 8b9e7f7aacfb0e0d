using System.CommandLine;
using StreamConceal.Cli.Logging;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Http;
using StreamConceal.Cli.Usage;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Options;

namespace StreamConceal.Cli.Serve;

/// <summary><c>streamconceal serve</c>: many streams, unattended.</summary>
internal sealed class ServeCommand
{
    private const string DefaultFile = "streamconceal.json";
    private const string FileVariable = "STREAMCONCEAL_CONFIG";
    private const string ShardVariable = "STREAMCONCEAL_SHARD";

    private readonly Option<string> file = new("--config", "-c")
    {
        Description = $"The JSON file; it is reloaded when it changes. [default: ${FileVariable}, or {DefaultFile} if it exists]",
        HelpName = "FILE",
    };

    private readonly Option<string> shard = new("--shard")
    {
        Description = $"Take only share I, counted from 0, of N shares of the streams. [default: ${ShardVariable}, or 0/1]",
        HelpName = "I/N",
    };

    private readonly Option<bool> check =
        new("--check") { Description = "Validate the configuration, list the streams, and end." };

    private readonly Option<bool> probe =
        new("--probe") { Description = "Ask the running service for /healthz; exit code 0 if it lives." };

    public static Command Create()
    {
        ServeCommand serve = new();
        Command command = new(
            "serve",
            "Run many streams unattended, with a dashboard and metrics. "
            + "Any key of the configuration is also a flag: --Streams:gate:Input=rtp://127.0.0.1:5004.")
        {
            serve.file, serve.shard, serve.check, serve.probe,
        };
        command.TreatUnmatchedTokensAsErrors = false;
        command.SetAction(serve.RunAsync);
        return command;
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    private static void List(ServiceSettings settings, Shard share)
    {
        foreach ((string name, StreamOptions options) in settings.Streams)
        {
            string owner = share.Count > 1 ? $" (shard {share.OwnerOf(name)}/{share.Count})" : string.Empty;
            string outputs = string.Join(", ", options.Outputs.Select(Locations.Redact).DefaultIfEmpty("HTTP only"));
            Console.WriteLine(ReadableFormatter.Printable($"{name}{owner}: {Locations.Redact(options.Input)} -> {outputs}"));
        }

        Console.WriteLine("The configuration is valid.");
    }

    private async Task<int> RunAsync(ParseResult arguments, CancellationToken cancellation)
    {
        Shard share = ReadShard(arguments);
        string? path = arguments.GetValue(file) ?? Variable(FileVariable) ?? (File.Exists(DefaultFile) ? DefaultFile : null);
        KeyValuePair<string, string?>[] overrides =
        [
            .. Overrides.FromEnvironment(Environment.GetEnvironmentVariables()),
            .. Overrides.FromFlags(arguments.UnmatchedTokens, arguments.CommandResult.Command.Options.Select(flag => flag.Name)),
        ];
        if (arguments.GetValue(probe))
        {
            return await HealthProbe.RunAsync(path, overrides, cancellation);
        }

        LiveSettings settings = new(path, overrides);
        if (path is null && settings.Current.Streams.Count == 0)
        {
            throw new UsageException("there are no streams: give --config FILE, or set STREAMCONCEAL_Streams__NAME__Input");
        }

        if (arguments.GetValue(check))
        {
            List(settings.Current, share);
        }
        else
        {
            await ServiceHost.RunAsync(settings, share, cancellation);
        }

        return ExitCode.Done;
    }

    private Shard ReadShard(ParseResult arguments) => (arguments.GetValue(shard) ?? Variable(ShardVariable)) is { } text
        ? Shard.Parse(text)
            ?? throw new UsageException($"--shard: '{text}' is not I/N with 0 <= I < N <= {Shard.MaxCount}, such as 0/2")
        : Shard.Whole;
}
