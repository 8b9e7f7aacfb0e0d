using System.CommandLine;
using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Logging;

namespace StreamConceal.Cli.Impair;

/// <summary><c>streamconceal impair</c>: a bad network between any input and any output.</summary>
internal static class ImpairCommand
{
    public static Command Create()
    {
        Command command = new("impair", "Simulate a bad network on a live feed, a capture or a video file.");
        ImpairFlags flags = new();
        flags.AddTo(command);
        command.SetAction(
            (arguments, cancellation) => Task.Run(() => Run(flags.Read(arguments), cancellation), CancellationToken.None));
        return command;
    }

    private static int Run(ImpairRequest request, CancellationToken cancellation)
    {
        ILogger logger = LogSetup.Factory.CreateLogger("StreamConceal");
        request.Check();
        if (request.LearnTrace is { } trace)
        {
            TraceLearning.Run(request, trace, logger, cancellation);
        }
        else
        {
            using ImpairRun run = new(request, logger, cancellation);
            run.Run();
        }

        return ExitCode.Done;
    }
}
