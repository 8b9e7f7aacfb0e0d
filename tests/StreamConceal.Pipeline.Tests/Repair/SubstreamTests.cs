using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Pipeline.Tests.Repair;

public sealed class SubstreamTests : IDisposable
{
    private const string Network = "loss=3%,burst=2";

    private static readonly TestClip Pan = new() { Width = 320, Height = 192, Frames = 75, KeyInterval = 100 };
    private static readonly TestClip Fixed = Pan with { IsFixed = true };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("null", "libx264")]
    [InlineData("select=not(mod(n\\,2))", "libx265")]
    [InlineData("crop=256:192,eq=contrast=0.8:brightness=0.05,drawbox=0:0:60:30:white:fill", "libx264")]
    [InlineData("crop=272:160:30:8", "libx264")]
    [InlineData("trim=start_frame=4,setpts=PTS-STARTPTS", "libx264")]
    public void It_is_aligned_in_time_place_and_tone_and_repairs_the_picture(string filter, string encoder)
    {
        (TestStream stream, Y4mVideo guided) = Repair(Pan, Network, Substream(Pan, filter, encoder));

        Assert.Equal(SubstreamState.Aligned, stream.Statistics.Substream);
        Assert.InRange(Damaged(guided, Pan) - Damaged(Repair(Pan, Network, null).Video, Pan), 0.5, 100);
    }

    [Theory]
    [InlineData("hflip,vflip", "another picture")]
    [InlineData("loop=100:1:0,trim=end_frame=75,setpts=N/30/TB", "is frozen")]
    [InlineData("tpad=start=45:start_mode=clone,trim=end_frame=75", "The substream is not used")]
    [InlineData("trim=end_frame=5", "brings no picture")]
    public void A_wrong_one_is_named_once_and_changes_nothing(string filter, string complaint)
    {
        (TestStream stream, Y4mVideo guided) = Repair(Fixed, Network, Substream(Fixed, filter));

        Assert.NotEqual(SubstreamState.Aligned, stream.Statistics.Substream);
        Assert.Contains(complaint, string.Join('\n', stream.Log.Lines.Where(line => line.Contains("substream"))));
        Assert.Equal(stream.Log.Lines.Distinct(), stream.Log.Lines);
        Assert.InRange(Damaged(guided, Fixed) - Damaged(Repair(Fixed, Network, null).Video, Fixed), -0.1, 0.1);
    }

    [Fact]
    public void Without_loss_the_frames_stay_exact() =>
        TestStream.AssertSame(Pan.Decoded.Frames, Repair(Pan, "loss=0%", Substream(Pan, "null")).Video.Frames);

    [Fact]
    public void An_outage_shows_it_in_place_of_a_frozen_picture()
    {
        (TestStream stream, Y4mVideo guided) = Repair(Pan, "drop-frames=12-50", Substream(Pan, "null"));

        Assert.Equal(Pan.Frames, guided.Frames.Count);
        Assert.InRange(stream.Statistics.Frames.FromSubstream, 39, Pan.Frames);
        Assert.InRange(Damaged(guided, Pan) - Damaged(Repair(Pan, "drop-frames=12-50", null).Video, Pan), 5, 100);
    }

    [Theory]
    [InlineData(208, 128)]
    [InlineData(400, 240)]
    public void A_change_of_size_may_come_with_holes(int width, int height)
    {
        TestClip other = Pan with { Width = width, Height = height, Frames = 15 };
        DatagramRecording feed = new();
        RtpPacketizer sender = new(new RtpSenderSettings(), feed);
        foreach ((int index, (byte[] data, _)) in Pan.AccessUnits().Take(50).Concat(other.AccessUnits()).Index())
        {
            int before = feed.Datagrams.Count;
            sender.Send(data, 3000 * index, index * TestFeed.FrameInterval, TestFeed.FrameInterval / 2);
            if (index is 50 or 51)
            {
                feed.Datagrams.RemoveAt(index == 50 ? feed.Datagrams.Count - 2 : before);
            }
        }

        TestStream stream = TestStream.Run(
            new() { Input = feed.SaveAs(folder["in.pcap"]), Substream = Substream(Pan, "null"), Outputs = { "null" } });

        Assert.Equal(65, stream.Statistics.Frames.Count);
    }

    [Fact]
    public void Two_paths_of_one_server_that_start_at_different_times_are_aligned_live()
    {
        using MediaMtx server = new();
        Programs.Ffmpeg("-stream_loop", 15, "-i", Pan.Mp4, "-vf", "scroll=h=0.001", "-g", 15, "-bf", 0, "-preset", "ultrafast",
            "-c:v", "libx264", folder["long.ts"]);
        using ChildProcess camera = Programs.StartFfmpeg(
            "-re", "-i", folder["long.ts"], "-c", "copy", "-f", "rtsp", "-rtsp_transport", "tcp", server.Url("main"),
            "-ss", 1, "-s", "160x96", "-g", 20, "-c:v", "libx264", "-preset", "ultrafast", "-tune", "zerolatency", "-f", "rtsp",
            "-rtsp_transport", "tcp", server.Url("sub"));
        server.WaitForLog("is publishing to path 'main'");

        using TestStream stream = new(new()
        {
            Input = server.Url("main"),
            Substream = server.Url("sub"),
            Outputs = { "null" },
            Impair = "loss=1%,seed=1",
            Latency = TimeSpan.FromSeconds(1),
        });

        stream.WaitUntil(statistics =>
            statistics is { Substream: SubstreamState.Aligned, Frames.FromSubstream: > 0 }, "a repair from the substream");
    }

    /// <summary>Over the frames from the first loss on, since exact ones would swamp the mean.</summary>
    private static double Damaged(Y4mVideo video, TestClip clip) =>
        (video with { Frames = [.. video.Frames.Skip(30)] })
            .PsnrAgainst(video with { Frames = [.. clip.Decoded.Frames.Skip(30)] });

    private string Substream(TestClip clip, string filter, string encoder = "libx264")
    {
        Programs.Ffmpeg(
            "-i", clip.Mp4, "-vf", $"{filter},scale=160:96", "-fps_mode", "passthrough", "-c:v", encoder, "-preset", "ultrafast",
            "-crf", 18, "-tune", "zerolatency", "-x265-params", "log-level=error", folder["sub.ts"]);
        return folder["sub.ts"];
    }

    private (TestStream Stream, Y4mVideo Video) Repair(TestClip clip, string network, string substream)
    {
        string input = (network.StartsWith("loss", StringComparison.Ordinal) ? clip.ToRtp().Through(network, 0.2, 0.9)
            : clip.ToRtp().Through(network))
            .SaveAs(folder["in.pcap"]);
        TestStream stream =
            TestStream.Run(new() { Input = input, Substream = substream, Outputs = { folder["out.y4m"] }, Overwrite = true });
        return (stream, Y4mVideo.Read(folder["out.y4m"]));
    }
}
