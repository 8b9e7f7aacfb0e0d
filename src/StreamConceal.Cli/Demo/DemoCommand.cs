using System.CommandLine;
using StreamConceal.Cli.Impair;
using StreamConceal.Cli.Usage;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Cli.Demo;

/// <summary><c>streamconceal demo</c>: the main job, on a feed of its own.</summary>
internal static class DemoCommand
{
    private const string DefaultFolder = "streamconceal-demo";

    public static Command Create()
    {
        Argument<string?> video = new("VIDEO")
        {
            Description = "Footage to use instead of the built-in scene.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        Option<string> impair = new("--impair")
        {
            HelpName = "NETWORK",
            Description = "The network to simulate, such as loss=5%,burst=3, late=5% or weak-wifi.",
            DefaultValueFactory = _ => "loss=2%,seed=1",
        };
        Option<string> output = new("--output", "-o")
        {
            HelpName = "FOLDER",
            Description = $"Where to write the results; by default a new folder, {DefaultFolder}.",
        };
        Option<bool> substream = new("--substream") { Description = "Also send a small second stream, and repair from it." };
        Option<OutputCodec> codec =
            new("--codec") { HelpName = "h264|h265", Description = "What the camera sends. [default: h264]" };
        Option<bool> overwrite = new("--overwrite", "-y") { Description = "Replace existing files." };
        Command command = new("demo", "Send footage through a lossy network, repair it, and compare the result with FFmpeg's.")
        {
            video, impair, substream, codec, output, overwrite,
        };
        command.SetAction((arguments, cancellation) => Task.Run(
            () =>
            {
                Network network = Network.Parse(arguments.GetRequiredValue(impair), impair.Name);
                bool replaces = arguments.GetValue(overwrite);
                string folder = arguments.GetValue(output) ?? (replaces ? DefaultFolder : OutputFiles.FirstUnused(DefaultFolder));
                if (folder.Length == 0)
                {
                    throw new UsageException("--output needs the name of a folder");
                }

                DemoRun demo = new(folder, Console.Out, cancellation)
                {
                    Sender = arguments.GetValue(codec) == OutputCodec.H265 ? FeedSender.Camera265 : FeedSender.Camera,
                    HasSubstream = arguments.GetValue(substream),
                };
                demo.Run(arguments.GetValue(video), network, replaces);
                return ExitCode.Done;
            },
            CancellationToken.None));
        return command;
    }
}
