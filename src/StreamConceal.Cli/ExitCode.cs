using System.CommandLine;
using System.CommandLine.Parsing;
using System.Net.Sockets;
using Serilog;
using StreamConceal.Codecs;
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
        foreach (ParseError error in arguments.Errors)
        {
            Console.Error.WriteLine($"error: {error.Message}");
        }

        Command command = arguments.CommandResult.Command;
        Console.Error.WriteLine($"See 'streamconceal {(command is RootCommand ? string.Empty : command.Name + " ")}--help'.");
        return Usage;
    }

    /// <summary>Whether the cause lies outside the program: in an input, a file, the network or the installation.</summary>
    public static bool CanBeMended(Exception? failure) =>
        failure is InputException or CodecException or IOException or UnauthorizedAccessException or SocketException;

    /// <summary>A failure that the user can mend gets one line. Any other is our fault, and gets its stack trace.</summary>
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
