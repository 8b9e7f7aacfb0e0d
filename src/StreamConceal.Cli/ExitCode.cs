using System.CommandLine;
using System.CommandLine.Parsing;
using System.Net.Sockets;
using Serilog;
using StreamConceal.Cli.Logging;
using StreamConceal.Cli.Usage;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;

namespace StreamConceal.Cli;

/// <summary>The exit codes, and what the user is told along with them.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int Usage = 2;

    public static int ReportUsage(ParseResult arguments)
    {
        Command command = arguments.CommandResult.Command;
        string[] flags = [.. command.Options.Concat(arguments.RootCommandResult.Command.Options).Select(flag => flag.Name)];
        string[] commands = [.. command.Subcommands.Select(each => each.Name)];

        // An unknown flag is often taken for the input, and then the real input for the error.
        string[] unknown =
        [
            .. from token in arguments.Tokens
               where token is { Type: TokenType.Argument, Value: ['-', '-' or > '9', ..] } && !flags.Contains(token.Value)
               select token.Value.Split('=')[0],
        ];
        IEnumerable<string> problems = unknown.Length > 0
            ? unknown.Select(flag => $"unknown flag {flag}{Spelling.Suggest(flag, flags)}")
            : arguments is { UnmatchedTokens: [var word, ..] } && commands.Length > 0
                ? [$"unknown command '{word}'{Spelling.Suggest(word, commands)}"]
                : arguments.Errors.Select(error => error.Message);
        foreach (string problem in problems)
        {
            string shown = arguments.Tokens.Where(token => token.Value.Length > 0).Aggregate(
                problem, (text, token) => text.Replace(token.Value, UrlSecrets.Redact(token.Value), StringComparison.Ordinal));
            Console.Error.WriteLine($"error: {ReadableFormatter.Printable(shown)}");
        }

        Console.Error.WriteLine($"See 'streamconceal {(command is RootCommand ? string.Empty : command.Name + " ")}--help'.");
        return Usage;
    }

    /// <summary>Whether the cause lies outside the program: in an input, a file, the network or the installation.</summary>
    public static bool CanBeMended(Exception? failure) =>
        failure is InputException or CodecException or IOException or UnauthorizedAccessException or SocketException;

    /// <summary>A failure that the user can correct gets one line. Any other is our fault, and gets its stack trace.</summary>
    public static int Report(Exception failure)
    {
        switch (failure)
        {
            case UsageException usage:
                foreach (string problem in usage.Problems)
                {
                    Log.Error("{Reason}", problem);
                }

                return Usage;
            case AggregateException { InnerExceptions: [var first, ..] }:
                return Report(first);
            case OperationCanceledException:
                Log.Error("interrupted");
                return Failed;
            case var _ when CanBeMended(failure):
                Log.Error("{Reason}", failure.Message);
                return Failed;
            default:
                Log.Fatal(failure, "internal error; please report it with these lines");
                return Failed;
        }
    }
}
