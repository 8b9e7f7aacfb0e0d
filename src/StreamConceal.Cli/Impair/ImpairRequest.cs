using System.Net;
using StreamConceal.Cli.Usage;
using StreamConceal.Pipeline.Options;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport;
using StreamConceal.Transport.Captures;

namespace StreamConceal.Cli.Impair;

/// <summary>What <c>impair</c> was asked to do.</summary>
internal sealed record ImpairRequest(string Input, Network Network)
{
    public const long Forever = long.MaxValue;

    public string? Output { get; init; }

    public bool Overwrite { get; init; }

    public string? WriteTrace { get; init; }

    public string? LearnTrace { get; init; }

    public string? Sdp { get; init; }

    public long? Plays { get; init; }

    public int? Port { get; init; }

    public string? MulticastInterface { get; init; }

    /// <summary>Null if the input is a file.</summary>
    public UdpEnd? Listen => field ??= UdpEnd.From(Input);

    /// <summary>Null if the output is a file.</summary>
    public UdpEnd? Target => field ??= UdpEnd.From(Output);

    /// <summary>Judged by its name or by its first bytes.</summary>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public bool InputIsCapture()
    {
        if (Listen is not null)
        {
            return false;
        }

        using Stream file = InputFile.Open(Input);
        Span<byte> start = stackalloc byte[4];
        return Path.GetExtension(Input).StartsWith(".pcap", StringComparison.OrdinalIgnoreCase)
            || CaptureReader.Recognizes(start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)]);
    }

    /// <summary>Finds every fault that it can before anything is sent or written.</summary>
    public void Check()
    {
        string[] files = [.. new[] { Target is null ? Output : null, WriteTrace, LearnTrace, Sdp }.OfType<string>()];
        if ((FaultOfEnds(files) ?? FaultOfFiles(files) ?? FaultOfFlags()) is { } fault)
        {
            throw new UsageException(fault);
        }

        Array.ForEach(files, file => OutputFiles.Check(file, Overwrite));
    }

    private string? FaultOfEnds(string[] files) => this switch
    {
        _ when Input.Length == 0 || files.Contains(string.Empty) => "a file name is empty",
        { Output: null, LearnTrace: null } =>
            "name an output with -o: rtp://HOST:PORT, udp://HOST:PORT or a .pcap, .ts or .mp4 file",
        _ when UrlSecrets.IsMistyped(Input) => "the input looks like an address, but is not of the form rtp://HOST:PORT",
        { Listen: null } when Locations.SchemeOf(Input) is { } scheme =>
            $"impair listens on rtp:// and udp://, not on {scheme}://",
        { Listen: { } listen, Target: { } target } when listen.Hears(target) =>
            $"the output {Output} is the input, or shares a port with it; rtp:// also uses the next port",
        _ => null,
    };

    private string? FaultOfFiles(string[] files)
    {
        string[] read = [.. new[] { Input, Network.Settings.TraceFile }.OfType<string>().Select(Locations.Identify)];
        if (files.FirstOrDefault(file => read.Contains(Locations.Identify(file))) is { } input)
        {
            return $"the output {input} is the input; choose another name";
        }

        if (files.GroupBy(Locations.Identify).FirstOrDefault(same => same.Count() > 1) is { } twins)
        {
            return $"{twins.First()} is named twice as an output";
        }

        return Target is null && Output?.EndsWith(".pcap", StringComparison.OrdinalIgnoreCase) == false
            && !DamagedFileWriter.Writes(Output)
            ? $"cannot write {Locations.Redact(Output)}: "
                + "the output is rtp://HOST:PORT, udp://HOST:PORT or a .pcap, .ts or .mp4 file"
            : null;
    }

    private string? FaultOfFlags()
    {
        bool isCapture = InputIsCapture();
        bool isVideo = Listen is null && !isCapture;
        return this switch
        {
            { LearnTrace: not null } when !isCapture => "--learn-trace needs a capture as input",
            { LearnTrace: not null } when (Output ?? WriteTrace) is not null || Network.Text.Length > 0 =>
                "--learn-trace only reads a capture; apply the trace with --trace in a second run",
            { Plays: not null } when !isVideo => "--loop needs a video file as input",
            { Plays: < 1 } => "--loop needs a number from 1 up",
            { Plays: Forever, Target: null } => "--loop needs a number when the output is a file",
            { Sdp: not null } when !isVideo => "--sdp needs a video file as input",
            { Port: not null } when !isCapture => "--port needs a capture as input",
            { Port: < 1 or > IPEndPoint.MaxPort } => $"--port needs a number from 1 to {IPEndPoint.MaxPort}",
            { MulticastInterface: not null, Listen: null } => "--interface needs rtp:// or udp:// as input",
            _ => null,
        };
    }
}
