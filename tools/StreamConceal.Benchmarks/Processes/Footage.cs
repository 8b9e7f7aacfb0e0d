using System.Security.Cryptography;
using System.Text;
using StreamConceal.Codecs.Files;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Impairment.Settings;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>
/// Makes feeds from two seconds of video, played forward and back so that the loop has no cut. Only one loop is
/// encoded, and kept in the cache; a feed repeats its bitstream, with other losses each time round.
/// </summary>
/// <param name="video">The user's video, or null for generated footage.</param>
/// <param name="cache">The folder for the encoded loops.</param>
/// <param name="isFixed">Whether generated footage has a fixed camera.</param>
internal sealed class Footage(FileInfo? video, string cache, bool isFixed = false) : IDisposable
{
    /// <summary>Test patterns that move on their own, on a grainy ground, under a camera that sways and has noise.</summary>
    private const string Generated =
        "color=gray:size=400x240:rate=30,noise=alls=90:all_seed=1,scale=2400:1440,noise=alls=14:all_seed=2,loop=-1:1[ground];" +
        "testsrc2=size=2400x1440:rate=30[things];[ground][things]blend=all_mode=average," +
        "crop=2176:1224:112+100*sin(n/19):108+90*cos(n/27),noise=alls=4:allf=t:all_seed=3";

    /// <summary>Two figures cross a grainy ground.</summary>
    private const string GeneratedFixed =
        "color=gray:size=400x240:rate=30,noise=alls=90:all_seed=1,scale=1920:1080,noise=alls=14:all_seed=2,loop=-1:1[ground];" +
        "testsrc2=size=160x360:rate=30,split[one][two];[ground][one]overlay=100+9*n:500+8*sin(n/3)[crossed];" +
        "[crossed][two]overlay=1600-6*n:200+3*n,noise=alls=2:allf=t:all_seed=3";

    private readonly TempFolder folder = new();
    private readonly Dictionary<(Feed Feed, string Extension), string> files = [];

    private object[] Input =>
        video is null ? ["-f", "lavfi", "-i", isFixed ? GeneratedFixed : Generated]
            : ["-r", Feed.FrameRate, "-i", video.FullName];

    /// <summary>The sender's bitstream, without loss, as an MP4 file.</summary>
    public string Stream(Feed feed) => Once(feed with { Network = string.Empty }, "mp4", path =>
        Programs.Ffmpeg("-stream_loop", -1, "-i", Loop(feed), "-c", "copy", "-frames:v", feed.Frames, path));

    /// <summary>What arrives, as a pcap file.</summary>
    public string Capture(Feed feed) => Once(feed, "pcap", path => Received(feed).SaveAs(path));

    public DatagramRecording Sent(Feed feed)
    {
        DatagramRecording sent = new();
        RtpPacketizer packetizer =
            new(new RtpSenderSettings { Codec = feed.Sender.IsH265 ? VideoCodec.H265 : VideoCodec.H264 }, sent);
        using CodedFileReader file = CodedFileReader.Open(Stream(feed));
        for (long index = 0; file.Read(out FilePacket packet); index++)
        {
            packetizer.Send(packet.Data, packet.Timestamp!.Value, index * Feed.Interval, Feed.Interval / 2);
        }

        return sent;
    }

    public DatagramRecording Received(Feed feed) =>
        LossyFeed.Of(Sent(feed), ImpairmentSettings.Parse(feed.Network) with { Seed = 1 });

    /// <summary>The luma planes of the first frames, one after another.</summary>
    public byte[] Luma(int width, int height, int frames) =>
        Programs.Ffmpeg([.. Input, "-frames:v", frames, "-s", $"{width}x{height}", "-pix_fmt", "gray", "-f", "rawvideo", "-"])
            .Output;

    public double MegabitsPerSecond(Feed feed) => new FileInfo(Stream(feed)).Length * 8e-6 * Feed.FrameRate / feed.Frames;

    public override string ToString() => video?.Name ?? "generated";

    public void Dispose() => folder.Dispose();

    private string Once(Feed feed, string extension, Action<string> make)
    {
        if (!files.TryGetValue((feed, extension), out string path))
        {
            make(path = folder[$"{Guid.NewGuid():N}.{extension}"]);
            files[(feed, extension)] = path;
        }

        return path;
    }

    private string Loop(Feed feed)
    {
        string options = $"{feed.Sender.Options}:scenecut=0";
        object[] arguments =
        [
            .. Input, "-an",
            "-vf", $"trim=end_frame=60,scale={feed.Width}:{feed.Height},format=yuv420p,split[a][b];[b]reverse[r];[a][r]concat",
            "-preset", "veryfast", "-profile:v", feed.Sender.Profile,
            .. feed.Sender.IsH265
                ? (object[])["-c:v", "libx265", "-crf", 24, "-x265-params", $"{options}:log-level=error"]
                : ["-c:v", "libx264", "-crf", 22, "-x264-params", $"{options}:threads=2:cpu-independent=1"],
        ];
        byte[] recipe = Encoding.UTF8.GetBytes($"{string.Join(' ', arguments)} {video?.LastWriteTimeUtc.Ticks}");
        string path = Path.Combine(
            Directory.CreateDirectory(cache).FullName, $"{Convert.ToHexStringLower(SHA256.HashData(recipe))[..16]}.mp4");
        if (!File.Exists(path))
        {
            using ChildProcess encoder = Programs.StartFfmpeg([.. arguments, "-f", "mp4", $"{path}.part"]);
            encoder.WaitForExit(TimeSpan.FromMinutes(10)).EnsureSuccess();
            File.Move($"{path}.part", path, overwrite: true);
        }

        return path;
    }
}
