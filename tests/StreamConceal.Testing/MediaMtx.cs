namespace StreamConceal.Testing;

/// <summary>
/// A MediaMTX server on loopback and free ports, with RTSP alone switched on. Anyone may publish to and read any path.
/// </summary>
public sealed class MediaMtx : IDisposable
{
    private readonly TempFolder folder = new();
    private ChildProcess server;

    /// <param name="settings">
    /// More for its configuration file, as top-level keys and YAML values. They win over the ones here.
    /// </param>
    public MediaMtx(params (string Key, string Value)[] settings)
    {
        int udp = FreePort.Udp();
        Dictionary<string, string> all = new()
        {
            ["rtspTransports"] = "[udp, tcp]",
            ["rtspAddress"] = $"127.0.0.1:{Port}",
            ["rtspsAddress"] = $"127.0.0.1:{TlsPort}",
            ["rtpAddress"] = $"127.0.0.1:{udp}",
            ["rtcpAddress"] = $"127.0.0.1:{udp + 1}",
            ["srtpAddress"] = $"127.0.0.1:{udp + 2}",
            ["srtcpAddress"] = $"127.0.0.1:{udp + 3}",
            ["rtmp"] = "false",
            ["hls"] = "false",
            ["webrtc"] = "false",
            ["srt"] = "false",

            // A loaded machine can stall a client for longer than the default.
            ["readTimeout"] = "60s",
            ["writeTimeout"] = "60s",
            ["paths"] = "{all_others: {}}",
        };
        Array.ForEach(settings, setting => all[setting.Key] = setting.Value);
        File.WriteAllLines(folder["mediamtx.yml"], all.Select(setting => $"{setting.Key}: {setting.Value}"));
        server = Start();
    }

    public int Port { get; } = FreePort.Tcp();

    /// <summary>Open once <c>rtspEncryption</c> is <c>optional</c>, with a key and a certificate.</summary>
    public int TlsPort => Port + 1;

    public string Log => System.Text.Encoding.UTF8.GetString(server.Output);

    public string Url(string path) => $"rtsp://127.0.0.1:{Port}/{path}";

    /// <summary>Has <c>ffmpeg</c> publish a file in a loop, and waits until it can be read.</summary>
    public ChildProcess Publish(string file, string path)
    {
        int start = Log.Length;
        ChildProcess publisher = Programs.StartFfmpeg(
            "-re", "-stream_loop", -1, "-i", file, "-c", "copy", "-f", "rtsp", "-rtsp_transport", "tcp", Url(path));
        publisher.WaitUntil(() => Log.IndexOf($"is publishing to path '{path}'", start, StringComparison.Ordinal) >= 0, path);
        return publisher;
    }

    public void WaitForLog(string text) => server.WaitUntil(() => Log.Contains(text, StringComparison.Ordinal), $"'{text}'");

    /// <summary>Kills the server, and starts it again on the same ports once <paramref name="whileDown"/> has run.</summary>
    public void Restart(Action? whileDown = null)
    {
        server.Dispose();
        try
        {
            whileDown?.Invoke();
        }
        finally
        {
            server = Start();
        }
    }

    public void Dispose()
    {
        server.Dispose();
        folder.Dispose();
    }

    /// <summary>Where <c>./build.sh test</c> installs it, or else on the PATH.</summary>
    private static string FindProgram()
    {
        string cache = Environment.GetEnvironmentVariable("STREAMCONCEAL_CACHE") ?? Path.Combine(
            Environment.GetEnvironmentVariable("XDG_CACHE_HOME")
                ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache"),
            "streamconceal");
        string installed = Path.Combine(cache, "tools", "conda", "bin", "mediamtx");
        return File.Exists(installed) ? installed : "mediamtx";
    }

    private ChildProcess Start()
    {
        ChildProcess started = ChildProcess.Start(FindProgram(), folder["mediamtx.yml"]);
        started.WaitForTcpPort(Port);
        return started;
    }
}
