using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Options;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Pipeline.Outputs.Destinations;

internal enum OutputKind
{
    Null,
    Window,
    StandardOutput,
    Y4mFile,
    Recording,
    Hls,

    /// <summary>A report or events, in a file.</summary>
    TextFile,
    Rtp,

    /// <summary>MPEG-TS over UDP, RTP or SRT, RTMP, or RTSP.</summary>
    Push,

    /// <summary>An RTSP server of our own.</summary>
    Listen,
}

/// <summary>One output as the user named it. <c>Container</c> is FFmpeg's muxer, for those that are encoded.</summary>
internal sealed record OutputTarget(OutputKind Kind, string Location, string Container = "")
{
    /// <summary>The end of an <c>rtp://</c> address that takes a transport stream.</summary>
    public const string MpegTsInRtp = "?mpegts";

    /// <summary>For logs and pages: it holds no secret.</summary>
    public string Name => Kind == OutputKind.StandardOutput ? OutputFile.StandardOutputName : Locations.Redact(Location);

    /// <summary>Why its file cannot be opened at present.</summary>
    public OutputException? Obstacle { get; init; }

    public IfExists IfExists { get; init; }

    public bool IsFile => Kind is OutputKind.Y4mFile or OutputKind.Recording or OutputKind.Hls or OutputKind.TextFile;

    /// <summary>Whether it takes the frames themselves, as Y4M.</summary>
    public bool IsRaw => Kind is OutputKind.Y4mFile or OutputKind.StandardOutput && Container.Length == 0;

    public bool IsNetwork => Kind is OutputKind.Rtp or OutputKind.Push or OutputKind.Listen;

    /// <exception cref="FormatException">It names no output that we can write.</exception>
    public static OutputTarget Parse(string location, OutputFormat? format = null) => location switch
    {
        "null" => new(OutputKind.Null, location),
        "window" => new(OutputKind.Window, location),
        "-" => new(OutputKind.StandardOutput, location, format switch
        {
            OutputFormat.MpegTs => "mpegts",
            OutputFormat.AnnexB => "h264",
            _ => string.Empty,
        }),
        _ => Locations.SchemeOf(location) is { } scheme
            ? ParseUrl(scheme, scheme + location[scheme.Length..])
            : ParsePath(location),
    };

    public static OutputTarget ForText(string location) =>
        new(location == "-" ? OutputKind.StandardOutput : OutputKind.TextFile, location);

    /// <summary>Opens its file, or standard output; <paramref name="after"/> is the one that it had before.</summary>
    /// <exception cref="OutputException">It cannot.</exception>
    public OutputFile Create(OutputFile? after = null) =>
        IsFile ? OutputFiles.CreateAfter(after, Location, IfExists) : OutputFile.StandardOutput();

    private static OutputTarget ParsePath(string path) => MuxerTarget.ContainerOf(path) switch
    {
        "hls" => new(OutputKind.Hls, path, "hls"),
        { } container => new(OutputKind.Recording, path, container),
        _ when path.EndsWith(".y4m", StringComparison.OrdinalIgnoreCase) => new(OutputKind.Y4mFile, path),
        _ => throw new FormatException(
            $"'{Locations.Redact(path)}' is no known output: "
            + "use .mp4, .mov, .mkv, .ts, .flv, .264, .265, .m3u8, .y4m, a URL, window, - or null"),
    };

    private static OutputTarget ParseUrl(string scheme, string url)
    {
        if (scheme == "rtsp" && ListenUrl.Matches(url))
        {
            return ListenUrl.Parse(url) is not null
                ? new(OutputKind.Listen, url, "rtsp")
                : throw new FormatException($"{Locations.Redact(url)} is not of the form rtsp://IP-ADDRESS:PORT/PATH?listen");
        }

        OutputTarget target = scheme switch
        {
            "rtp" when url.EndsWith(MpegTsInRtp, StringComparison.OrdinalIgnoreCase) => new(OutputKind.Push, url, "mpegts"),
            "rtp" => new(OutputKind.Rtp, url, "rtp"),
            "udp" or "srt" => new(OutputKind.Push, url, "mpegts"),
            "rtmp" => new(OutputKind.Push, url, "flv"),
            "rtsp" => new(OutputKind.Push, url, "rtsp"),
            _ => throw new FormatException($"{scheme}:// is no known output: use rtp://, udp://, srt://, rtmp:// or rtsp://"),
        };
        bool needsPort = scheme is "rtp" or "udp" or "srt";
        string form = needsPort ? $"{scheme}://HOST:PORT" : $"{scheme}://HOST[:PORT]/PATH";
        return Uri.TryCreate(url, UriKind.Absolute, out Uri? parsed) && parsed.Host.Length > 0 && (parsed.Port > 0 || !needsPort)
            ? target
            : throw new FormatException($"{target.Name} is not of the form {form}");
    }
}
