using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Files;

public sealed class OddFileTests : IDisposable
{
    private static readonly TestClip Clip = new();

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Times_that_no_clock_holds_are_passed_over()
    {
        Programs.Ffmpeg("-i", Clip.As("mkv"), "-c", "copy", "-bsf:v", @"setts=ts=TS+gte(N\,40)*1e15", folder["a.mkv"]);

        TestStream stream = Repair(folder["a.mkv"]);

        TestStream.AssertSame(Clip.Decoded.Frames, Y4mVideo.Read(folder["out.y4m"]).Frames);
        Assert.Equal(1.5, stream.Statistics.Frames.Duration.TotalSeconds, tolerance: 0.05);
    }

    [Fact]
    public void A_lone_time_that_is_hours_off_shifts_nothing()
    {
        Programs.Ffmpeg("-i", Clip.As("mkv"), "-c", "copy", "-bsf:v", @"setts=pts=PTS+eq(N\,20)*1e7:dts=DTS", folder["a.mkv"]);

        TestStream stream = Repair(folder["a.mkv"]);

        TestStream.AssertSame(Clip.Decoded.Frames, Y4mVideo.Read(folder["out.y4m"]).Frames);
        Assert.Equal(1.5, stream.Statistics.Frames.Duration.TotalSeconds, tolerance: 0.05);
    }

    [Fact]
    public void Annex_B_samples_get_the_parameter_sets_that_only_the_header_holds()
    {
        Programs.Ffmpeg("-i", Clip.Mp4, "-c:v", "libx264", "-preset", "ultrafast", "-flags", "+global_header", folder["a.avi"]);

        Repair(folder["a.avi"]);

        TestStream.AssertSame(Y4mVideo.Decode(folder["a.avi"]).Frames, Y4mVideo.Read(folder["out.y4m"]).Frames);
    }

    [Fact]
    public void An_absurd_aspect_ratio_does_not_make_a_huge_snapshot()
    {
        using VideoFrame frame = new();
        frame.Allocate(640, 480);
        new VideoFormat(640, 480) { SampleAspect = (100, 1) }.Describe(frame);

        File.WriteAllBytes(folder["a.png"], StillEncoder.ToPng(frame));

        Assert.Equal(["2560", "19"], TestStream.Probe(folder["a.png"], "v", "stream=width,height"));
    }

    [Fact]
    public void A_picture_in_a_gap_that_the_counter_of_an_MPEG_TS_misses_is_still_made_up()
    {
        const int Cycle = 16;
        TestClip clip = new() { Width = 96, Height = 64, Frames = 60, KeyInterval = 100 };
        List<byte[]> all = [.. File.ReadAllBytes(clip.As("ts")).Chunk(188)];
        List<byte[]> video = all.FindAll(packet => packet is [_, 0x01 or 0x41, 0x00, ..]);
        bool OpensPicture(int at) => video[at][1] == 0x41;
        int first = Enumerable.Range(20, video.Count).First(at => OpensPicture(at) && OpensPicture(at + Cycle));
        File.WriteAllBytes(folder["a.ts"], [.. all.Except(video.GetRange(first, Cycle)).SelectMany(packet => packet)]);

        TestStream stream = Repair(folder["a.ts"]);

        Assert.Equal((0, clip.Frames), (stream.Statistics.Reception.PacketsLost, stream.Statistics.Frames.Count));
        Assert.Equal(Enumerable.Range(first, Cycle).Count(OpensPicture), stream.Statistics.Frames.Lost);
    }

    private TestStream Repair(string input) => TestStream.Run(new() { Input = input, Outputs = { folder["out.y4m"] } });
}
