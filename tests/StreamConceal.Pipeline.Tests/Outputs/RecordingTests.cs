using System.Text.Json;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;
using static StreamConceal.Pipeline.Tests.Session.TestStream;

namespace StreamConceal.Pipeline.Tests.Outputs;

public sealed class RecordingTests : IDisposable
{
    private static readonly TestClip Clip = new();
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_container_gets_every_frame_of_one_encoding_in_display_order()
    {
        TestClip clip = new(Sender.Broadcast);
        string[] files = [.. ((string[])["mp4", "mov", "mkv", "ts", "flv", "264", "m3u8"]).Select(kind => folder[$"a:b.{kind}"])];
        StreamOptions options = new() { Input = clip.ToRtp().SaveAs(folder["in.pcap"]), Outputs = { folder["raw.y4m"] } };
        Array.ForEach(files, options.Outputs.Add);
        Run(options);

        AssertSame(clip.Decoded.Frames, Y4mVideo.Read(folder["raw.y4m"]).Frames);
        Y4mVideo first = Y4mVideo.Decode(files[0]);
        Assert.True(first.PsnrAgainst(clip.Decoded) > 33);
        Assert.All(files[1..], file => AssertSame(first.Frames, Y4mVideo.Decode(file).Frames));
        Assert.Equal(Enumerable.Range(0, 45).Select(n => $"{n * 3000}"), Probe(files[0], "v", "packet=pts"));
    }

    [Fact]
    public void A_percent_sign_in_a_playlist_is_no_pattern_and_each_segment_plays_alone()
    {
        Directory.CreateDirectory(folder["%d"]);
        File.WriteAllText(folder["%d/0.m3u8"], "precious");
        TestClip clip = Clip with { Frames = 75, HasAudio = true };
        Run(new() { Input = clip.Mp4, Outputs = { folder["%d/%v.m3u8"] }, Passthrough = true });

        Assert.Equal("precious", File.ReadAllText(folder["%d/0.m3u8"]));
        Assert.Equal(
            [30, 30, 15], Directory.GetFiles(folder["%d"], "*.ts").Order().Select(path => Y4mVideo.Decode(path).Frames.Count));
        Assert.Empty(Programs.Ffmpeg("-xerror", "-i", folder["%d/%v.m3u8"], "-f", "null", "-").Error);
    }

    [Fact]
    public void A_change_of_size_is_scaled_to_the_first()
    {
        byte[] larger = File.ReadAllBytes((Clip with { Width = 352, Height = 288, Frames = 15 }).AnnexB);
        File.WriteAllBytes(folder["in.264"], [.. File.ReadAllBytes(Clip.AnnexB), .. larger]);
        Run(new() { Input = folder["in.264"], Outputs = { folder["a.mkv"], folder["a.y4m"] } });

        Y4mVideo raw = Y4mVideo.Read(folder["a.y4m"]);
        Programs.Ffmpeg("-i", folder["in.264"], "-fps_mode", "passthrough", folder["scaled.y4m"]);
        Assert.Equal((176, 144, 60), (raw.Width, raw.Height, raw.Frames.Count));
        Assert.All(
            raw.Frames.Zip(Y4mVideo.Read(folder["scaled.y4m"]).Frames), pair => Assert.True(Alike(pair.First, pair.Second)));
        Assert.True(Y4mVideo.Decode(folder["a.mkv"]).PsnrAgainst(raw) > 33);
    }

    [Theory]
    [InlineData("yuv420p", "420mpeg2")]
    [InlineData("yuv422p10le", "422p10")]
    public void Colours_and_aspect_carry_through_and_recordings_are_plain_420(string pixels, string tag)
    {
        Programs.Ffmpeg(
            "-f", "lavfi", "-i", "testsrc2=size=176x144:rate=30000/1001,setsar=4/3", "-frames:v", 5, "-pix_fmt", pixels,
            "-color_range", "pc", "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709", folder["in.mp4"]);
        Run(new() { Input = folder["in.mp4"], Outputs = { folder["a.mp4"], folder["a.264"], folder["a.y4m"] } });

        const string Entries = "stream=sample_aspect_ratio,pix_fmt,color_range,color_space,color_transfer,color_primaries";
        Assert.Equal(["4:3", "yuvj420p", "pc", "bt709", "bt709", "bt709"], Probe(folder["a.mp4"], "v", Entries));
        Assert.Equal(["4:3", "yuvj420p", "pc", "bt709", "bt709", "bt709"], Probe(folder["a.264"], "v", Entries));
        Assert.Equal($"YUV4MPEG2 W176 H144 F30000:1001 Ip A4:3 C{tag} XCOLORRANGE=FULL", File.ReadLines(folder["a.y4m"]).First());
        AssertSame([RawSamples(folder["in.mp4"])], [RawSamples(folder["a.y4m"])]);
    }

    [Fact]
    public void Bit_rate_keyframe_interval_and_x264_options_take_effect()
    {
        Run(new()
        {
            Input = (Clip with { Frames = 150 }).Mp4,
            Outputs = { folder["a.mp4"] },
            BitRate = 150_000,
            KeyframeInterval = TimeSpan.FromSeconds(1),
            EncoderOptions = "cabac=0:8x8dct=0:weightp=0",
        });

        IEnumerable<int> keyframes = Probe(folder["a.mp4"], "v", "packet=flags")
            .Index().Where(x => x.Item[0] == 'K').Select(x => x.Index);
        Assert.Equal([0, 30, 60, 90, 120], keyframes);
        Assert.InRange(Number(Probe(folder["a.mp4"], "v", "stream=bit_rate")[0]), 120_000, 180_000);
        Assert.Equal(["Constrained Baseline", "0"], Probe(folder["a.mp4"], "v", "stream=profile,has_b_frames"));
    }

    [Fact]
    public void Segments_hold_every_frame_once_and_never_replace_earlier_ones()
    {
        StreamOptions options = new()
        {
            Input = (Clip with { Frames = 150 }).Mp4,
            Outputs = { folder["gate.mp4"] },
            Segment = TimeSpan.FromSeconds(2),
            Overwrite = true,
        };
        Run(options);
        Dictionary<string, byte[]> first = Directory.GetFiles(folder.Path).Order().ToDictionary(path => path, File.ReadAllBytes);
        options.Quality = 40;
        Run(options);

        Assert.Equal([60, 60, 30], first.Keys.Select(path => Y4mVideo.Decode(path).Frames.Count));
        Assert.All(first, file => Assert.Matches(@"gate-\d{8}T\d{6}Z\.mp4$", file.Key));
        AssertSame(first.Values, first.Keys.Select(File.ReadAllBytes));
        Assert.Equal(6, Directory.GetFiles(folder.Path).Length);
    }

    [Theory]
    [InlineData("full.mp4")]
    [InlineData("full.mkv")]
    [InlineData("full.y4m")]
    public void A_full_disk_stops_only_that_output(string name)
    {
        File.CreateSymbolicLink(folder[name], "/dev/full");
        TestStream stream = Run(new() { Input = Clip.Mp4, Outputs = { folder[name], folder["good.ts"] }, Overwrite = true });

        Assert.Equal([OutputState.Failed, OutputState.Running], stream.Statistics.Outputs.Select(output => output.State));
        Assert.Equal(1, stream.Log.Count($"cannot write {folder[name]}: No space left on device"));
        Assert.Equal(45, Y4mVideo.Decode(folder["good.ts"]).Frames.Count);
    }

    [Fact]
    public void The_last_good_picture_is_held_while_too_much_is_tainted()
    {
        string input = Clip.ToRtp().Through("drop-frames=20").SaveAs(folder["in.pcap"]);
        Run(new() { Input = input, Outputs = { folder["a.y4m"] }, HoldAbove = 0.3, Report = folder["report.json"] });

        IReadOnlyList<byte[]> frames = Y4mVideo.Read(folder["a.y4m"]).Frames;
        using JsonDocument report = JsonDocument.Parse(File.ReadAllBytes(folder["report.json"]));
        JsonElement[] rows = [.. report.RootElement.GetProperty("frames").EnumerateArray()];
        Assert.Equal(Enumerable.Range(20, 10), Enumerable.Range(0, 45).Where(n => rows[n].GetProperty("held").GetBoolean()));
        Assert.All(
            rows, row => Assert.Equal(row.GetProperty("taintedShare").GetDouble() > 0.3, row.GetProperty("held").GetBoolean()));
        IReadOnlyList<byte[]> sent = Clip.Decoded.Frames;
        AssertSame(Enumerable.Range(0, 45).Select(n => sent[n is >= 20 and < 30 ? 19 : n]), frames);
    }

    /// <summary>Whether two frames differ by no more than encoding explains.</summary>
    internal static bool Alike(byte[] one, byte[] other) =>
        Enumerable.Range(0, one.Length / 7).Average(n => Math.Pow(one[7 * n] - other[7 * n], 2)) < 60;

    private static byte[] RawSamples(string path) => Programs.Ffmpeg("-i", path, "-f", "rawvideo", "-").Output;
}
