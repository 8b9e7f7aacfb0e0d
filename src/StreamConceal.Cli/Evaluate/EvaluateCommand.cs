using System.CommandLine;
using StreamConceal.Cli.Logging;
using StreamConceal.Evaluation;
using StreamConceal.Evaluation.Reports;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Cli.Evaluate;

/// <summary><c>streamconceal evaluate</c>: compares the methods on the user's own footage.</summary>
internal static class EvaluateCommand
{
    public static Command Create()
    {
        Command command =
            new("evaluate", "Compare the methods on any footage: the paper's experiment, or with --loss the real pipeline.");
        EvaluateFlags flags = new();
        flags.AddTo(command);
        command.SetAction(
            (arguments, cancellation) => Task.Run(() => Run(flags.Read(arguments), cancellation), CancellationToken.None));
        return command;
    }

    private static int Run(EvaluationRequest request, CancellationToken cancellation)
    {
        Console.WriteLine(request.Experiments[0].Description);
        List<ClipResult> results = [];
        try
        {
            foreach ((Clip clip, IExperiment experiment) in request.Clips.SelectMany(_ => request.Experiments, ValueTuple.Create))
            {
                results.Add(Evaluate(request, experiment, clip, cancellation));
                TextReport.Write(Console.Out, results[^1]);
            }

            return ExitCode.Done;
        }
        catch (OperationCanceledException)
        {
            Console.Error.WriteLine($"Stopped after {results.Count / request.Experiments.Count} of {request.Clips.Count} clips.");
            return ExitCode.Failed;
        }
        finally
        {
            // The clips that were finished are kept, whatever became of a later one.
            if (results.Count > 0)
            {
                Save(request.JsonPath, file => JsonReport.Write(file, request.Experiments[0], results));
                Save(request.HtmlPath, file => HtmlReport.Write(file, request.Experiments[0], results));
            }
        }
    }

    private static ClipResult Evaluate(
        EvaluationRequest request, IExperiment experiment, Clip clip, CancellationToken cancellation)
    {
        ShowStatus($"Evaluating {clip.Name}...");
        try
        {
            return experiment.Run(clip, withPictures: request.HtmlPath is not null, cancellation);
        }
        finally
        {
            ShowStatus(string.Empty);
        }
    }

    private static void ShowStatus(string line)
    {
        if (LogSetup.IsInteractive)
        {
            StandardError.ShowStatus(line);
        }
    }

    private static void Save(string? path, Action<Stream> write)
    {
        if (path is not null)
        {
            using OutputFile file = OutputFiles.Create(path, IfExists.Replace);
            write(file);
        }
    }
}
