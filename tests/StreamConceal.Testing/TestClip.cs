using System.Collections.Concurrent;

namespace StreamConceal.Testing;

/// <summary>
/// A tiny clip of panning texture, made by the system's <c>ffmpeg</c> once in a test run. Never change its files.
/// </summary>
public sealed record TestClip(Sender Sender = Sender.Camera)
{
    public const int FrameRate = 30;

    /// <summary>The column at which the left edge of the figure of <see cref="IsFixed"/> comes to rest.</summary>
    public const int FigureStopsAt = 240;

    /// <summary>The frame in which it does so.</summary>
    public const int FigureStopsIn = 62;

    private static readonly ConcurrentDictionary<(TestClip Clip, string Extension), Lazy<string>> Files = [];
    private static readonly TempFolder Folder = new();

    static TestClip() => AppDomain.CurrentDomain.ProcessExit += (_, _) => Folder.Dispose();

    public int Width { get; init; } = 176;

    public int Height { get; init; } = 144;

    public int Frames { get; init; } = 45;

    /// <summary>Frames from one IDR, or one start of intra refresh, to the next.</summary>
    public int KeyInterval { get; init; } = 15;

    /// <summary>Shows a still wall instead. A dark figure crosses it by fits and starts, and stops.</summary>
    public bool IsFixed { get; init; }

    /// <summary>Adds an AAC tone.</summary>
    public bool HasAudio { get; init; }

    /// <summary>More for <c>-x264-params</c>, such as <c>cabac=0:slices=2</c>. These win over the sender's.</summary>
    public string X264 { get; init; } = string.Empty;

    /// <summary>Encodes with GStreamer's OpenH264, which gives each IDR new parameter set ids.</summary>
    public bool IsOpenH264 { get; init; }

    /// <summary>Frames come from 20 to 47 ms apart.</summary>
    public bool IsUneven { get; init; }

    /// <summary>Ten bits a sample.</summary>
    public bool IsDeep { get; init; }

    public bool IsH265 { get; init; }

    /// <summary>More for <c>-x265-params</c>, such as <c>ctu=16:slices=2</c>. These win over the sender's.</summary>
    public string X265 { get; init; } = string.Empty;

    public string Mp4 => As("mp4");

    public string AnnexB => As(IsH265 ? "hevc" : "h264");

    /// <summary>What the system's FFmpeg decodes from the clip.</summary>
    public Y4mVideo Decoded => Y4mVideo.Read(As("y4m"));

    /// <summary>The clip's path in another container (<c>mkv</c>, <c>ts</c>, <c>h264</c>), or decoded (<c>y4m</c>).</summary>
    public string As(string extension) => Files.GetOrAdd((this, extension), _ => new(() => Make(extension))).Value;

    private string Make(string extension)
    {
        string path = Folder[$"{Sender}-{Guid.NewGuid():N}.{extension}"];
        Programs.Ffmpeg(extension switch
        {
            "mp4" when IsOpenH264 => ["-r", FrameRate, "-i", EncodeWithOpenH264(path), "-c", "copy", path],
            "mp4" => [.. Sources(), .. IsH265 ? H265Encoding() : Encoding(), .. Habits(), path],
            "y4m" => ["-i", Mp4, "-fps_mode", "passthrough", "-enc_time_base", "1/90000", "-strict", -1, path],
            _ => ["-i", Mp4, "-c", "copy", path],
        });
        return path;
    }

    private string EncodeWithOpenH264(string stem)
    {
        Programs.Ffmpeg([.. Sources(), $"{stem}.y4m"]);
        using ChildProcess encoder = Programs.StartGStreamer(
            $"filesrc location={stem}.y4m ! y4mdec ! openh264enc gop-size={KeyInterval} multi-thread=1 "
            + "rate-control=off qp-min=24 qp-max=24 "
            + $"scene-change-detection=false ! filesink location={stem}.264");
        encoder.WaitForExit().EnsureSuccess();
        return $"{stem}.264";
    }

    private object[] Habits()
    {
        object[] uneven =
            ["-vf", "settb=1/90000,setpts=3000*N+700*sin(2.1*N)", "-fps_mode", "passthrough", "-enc_time_base", "1/90000"];
        object[] deep = ["-pix_fmt", "yuv420p10le", "-profile:v", IsH265 ? "main10" : "high10"];
        return [.. IsUneven ? uneven : [], .. IsDeep ? deep : []];
    }

    private object[] Sources()
    {
        string pan = $"testsrc2=size={Width + 64}x{Height + 64}:rate={FrameRate},noise=alls=24," +
            $"crop={Width}:{Height}:32+30*sin(n/12):32+30*cos(n/17),trim=end_frame={Frames},format=yuv420p";
        string crossing = $"smptebars=size={Width}x{Height}:rate={FrameRate},gblur=sigma=20,eq=0.4:0.1,noise=alls=8[wall];" +
            $"testsrc2=size=24x56:rate={FrameRate},eq=0.3:-0.35[figure];[wall][figure]overlay=" +
            $"'min({FigureStopsAt},5*n+12*sin(n/3)-70)':40+3*sin(min(n\\,{FigureStopsIn}))," +
            $"trim=end_frame={Frames},format=yuv420p";
        object[] tone = ["-f", "lavfi", "-i", $"sine=sample_rate=48000:duration={Frames * 1000 / FrameRate}ms", "-c:a", "aac"];
        return ["-f", "lavfi", "-i", IsFixed ? crossing : pan, .. HasAudio ? tone : []];
    }

    private object[] H265Encoding()
    {
        string settings = Sender switch
        {
            Sender.Camera => "bframes=0:ref=1:wpp=0",
            Sender.Conference => "bframes=0:ref=2:slices=3",
            Sender.Drone => "bframes=0:ref=1:intra-refresh=1:slices=2",
            _ => "bframes=3:b-adapt=0:b-pyramid=1:ref=3",
        };
        string all = $"ctu=32:open-gop=0:{settings}:keyint={KeyInterval}:min-keyint={KeyInterval}:scenecut=0:repeat-headers=1:" +
            $"info=0:pools=1:frame-threads=1:log-level=error:{X265}";
        return ["-c:v", "libx265", "-preset", "veryfast", "-crf", 20, "-x265-params", all.TrimEnd(':')];
    }

    private object[] Encoding()
    {
        (string profile, string settings) = Sender switch
        {
            Sender.Camera => ("high", "bframes=0:ref=1"),
            Sender.Conference => ("baseline", "ref=1:slice-max-size=400"),
            Sender.Drone => ("main", "bframes=0:ref=1:intra-refresh=1:slices=4"),
            _ => ("high", "bframes=3:b-adapt=0:b-pyramid=normal:ref=3"),
        };
        string all =
            $"{settings}:keyint={KeyInterval}:scenecut=0:repeat-headers=1:threads=1:cpu-independent=1:{X264}".TrimEnd(':');
        return ["-c:v", "libx264", "-preset", "veryfast", "-crf", 22, "-profile:v", profile, "-x264-params", all];
    }
}
