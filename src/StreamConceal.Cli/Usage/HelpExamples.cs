using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace StreamConceal.Cli.Usage;

/// <summary>Ends each command's help with two examples.</summary>
internal sealed class HelpExamples(HelpAction help) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public static void AddTo(RootCommand root)
    {
        HelpOption option = root.Options.OfType<HelpOption>().Single();
        option.Action = new HelpExamples((HelpAction)option.Action!);
    }

    public override int Invoke(ParseResult parseResult)
    {
        int result = help.Invoke(parseResult);
        (string first, string second) = parseResult.CommandResult.Command.Name switch
        {
            "repair" => ("repair feed.pcap -o fixed.mp4", "repair rtp://0.0.0.0:5004 -o gate.mkv --passthrough --segment 10m"),
            "impair" =>
                ("impair clip.mp4 -o lossy.pcap --loss 2%", "impair clip.mp4 -o rtp://127.0.0.1:5004 --loss 5% --burst 3"),
            "evaluate" => ("evaluate clip.mp4", "evaluate clip.mp4 --loss 2% --html report.html"),
            "serve" => ("serve --config streamconceal.json --check", "serve --Streams:gate:Input=rtp://0.0.0.0:5004"),
            "demo" => ("demo", "demo clip.mp4 --impair loss=5%,burst=3"),
            _ => ("demo", "repair feed.pcap -o fixed.mp4"),
        };
        parseResult.InvocationConfiguration.Output.WriteLine($"Examples:\n  streamconceal {first}\n  streamconceal {second}");
        return result;
    }
}
