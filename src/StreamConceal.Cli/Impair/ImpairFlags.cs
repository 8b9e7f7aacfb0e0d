using System.CommandLine;
using StreamConceal.Cli.Usage;

namespace StreamConceal.Cli.Impair;

/// <summary>The command line of <c>impair</c>.</summary>
internal sealed class ImpairFlags
{
    private readonly NetworkFlags network = new();

    private readonly Argument<string> input = new("INPUT")
    {
        Description = "rtp://HOST:PORT or udp://HOST:PORT to listen on, a capture, or a video file.",
    };

    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "OUTPUT",
        Description = "rtp://HOST:PORT or udp://HOST:PORT to send to, or a .pcap, .ts or .mp4 file.",
    };

    private readonly Option<bool> overwrite = new("--overwrite", "-y") { Description = "Replace existing files." };

    private readonly Option<string> writeTrace =
        new("--write-trace") { HelpName = "FILE", Description = "Write the losses as a trace." };

    private readonly Option<string> learnTrace = new("--learn-trace")
    {
        HelpName = "FILE",
        Description = "Only write a trace of the gaps in a capture's RTP stream.",
    };

    private readonly Option<string> sdp = new("--sdp")
    {
        HelpName = "FILE",
        Description = "Write a video's session description here, instead of to standard output.",
    };

    private readonly Option<long?> loop = new("--loop")
    {
        HelpName = "TIMES",
        Description = "Play a video this often; without a number, for ever.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<int?> port = new("--port")
    {
        HelpName = "PORT",
        Description = "Take from a capture only what went to this UDP port and the next.",
    };

    private readonly Option<string> multicastInterface = new("--interface")
    {
        HelpName = "NAME",
        Description = "The network interface on which to join an input's multicast group.",
    };

    public void AddTo(Command command)
    {
        command.Add(input);
        command.Add(output);
        network.AddTo(command);
        Array.ForEach<Option>([writeTrace, learnTrace, sdp, loop, port, multicastInterface, overwrite], command.Add);
    }

    /// <exception cref="UsageException">A value is wrong.</exception>
    public ImpairRequest Read(ParseResult arguments) => new(arguments.GetRequiredValue(input), network.Read(arguments))
    {
        Output = arguments.GetValue(output),
        Overwrite = arguments.GetValue(overwrite),
        WriteTrace = arguments.GetValue(writeTrace),
        LearnTrace = arguments.GetValue(learnTrace),
        Sdp = arguments.GetValue(sdp),
        Plays = arguments.GetResult(loop) is null ? null : arguments.GetValue(loop) ?? ImpairRequest.Forever,
        Port = arguments.GetValue(port),
        MulticastInterface = arguments.GetValue(multicastInterface),
    };
}
