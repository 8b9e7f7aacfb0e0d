namespace StreamConceal.Testing;

/// <summary>The programs that tests run: ours, and the system's own as independent peers.</summary>
public static class Programs
{
    private static readonly object[] QuietFfmpeg = ["-nostdin", "-hide_banner", "-v", "error", "-y"];

    /// <summary>
    /// Our program: the one that <c>STREAMCONCEAL_PROGRAM</c> names, else the copy beside the tests if they refer to its
    /// project, else that project's own output.
    /// </summary>
    public static string CliPath { get; } =
        Environment.GetEnvironmentVariable("STREAMCONCEAL_PROGRAM") is { Length: > 0 } named ? named : FindCli();

    /// <summary>Runs <c>streamconceal</c> to its end, whatever its exit code.</summary>
    public static ProcessResult Cli(params object[] arguments) => ChildProcess.Run(CliPath, arguments);

    public static ChildProcess StartCli(params object[] arguments) => ChildProcess.Start(CliPath, arguments);

    /// <summary>Runs the system's <c>ffmpeg</c>, which prints only errors and must succeed.</summary>
    public static ProcessResult Ffmpeg(params object[] arguments) =>
        ChildProcess.Run("ffmpeg", [.. QuietFfmpeg, .. arguments]).EnsureSuccess();

    public static ChildProcess StartFfmpeg(params object[] arguments) =>
        ChildProcess.Start("ffmpeg", [.. QuietFfmpeg, .. arguments]);

    /// <summary>What <c>ffprobe</c> prints.</summary>
    public static string Ffprobe(params object[] arguments) =>
        ChildProcess.Run("ffprobe", ["-v", "error", .. arguments]).EnsureSuccess().OutputText;

    /// <summary>Starts <c>gst-launch-1.0</c> on a pipeline, which is split at spaces. An interrupt ends it cleanly.</summary>
    public static ChildProcess StartGStreamer(string pipeline) =>
        ChildProcess.Start("gst-launch-1.0", ["-q", "-e", .. pipeline.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

    private static string FindCli()
    {
        string beside = Path.Combine(AppContext.BaseDirectory, "streamconceal");
        string configuration = new DirectoryInfo(AppContext.BaseDirectory).Name;
        return File.Exists(beside)
            ? beside
            : Path.Combine(Repository.Root, "artifacts", "bin", "StreamConceal.Cli", configuration, "streamconceal");
    }
}
