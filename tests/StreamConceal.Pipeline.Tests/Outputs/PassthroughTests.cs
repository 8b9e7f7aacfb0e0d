using StreamConceal.Pipeline.Session;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;
using static StreamConceal.Pipeline.Tests.Session.TestStream;

namespace StreamConceal.Pipeline.Tests.Outputs;

public sealed class PassthroughTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Sender.Camera, false, "")]
    [InlineData(Sender.Conference, false, "")]
    [InlineData(Sender.Drone, false, "")]
    [InlineData(Sender.Broadcast, false, "")]
    [InlineData(Sender.Broadcast, false, "interlaced=1")]
    [InlineData(Sender.Broadcast, false, "open-gop=1")]
    [InlineData(Sender.Camera, true, "")]
    [InlineData(Sender.Broadcast, true, "open-gop=1")]
    public void A_clean_feed_keeps_its_very_pictures_and_is_hardly_decoded(Sender sender, bool isH265, string habits)
    {
        TestClip clip = new(sender) { IsH265 = isH265, X264 = habits, X265 = habits };
        TestStream stream = Run(
            new() { Input = clip.ToRtp().SaveAs(folder["in.pcap"]), Outputs = { folder["a.mp4"] }, Passthrough = true });

        Assert.Equal(45, stream.Statistics.Frames.Forwarded);
        Assert.InRange(stream.Statistics.Frames.Undecoded, 40, 44);
        AssertSame(clip.Decoded.Frames, Y4mVideo.Decode(folder["a.mp4"]).Frames);
    }

    [Theory]
    [InlineData("mp4", "qtdemux")]
    [InlineData("mkv", "matroskademux")]
    [InlineData("ts", "tsdemux")]
    public void Only_the_frames_from_damage_to_the_next_IDR_are_encoded(string container, string demuxer)
    {
        TestClip clip = new();
        string input = clip.ToRtp().Through("drop-frames=20").SaveAs(folder["in.pcap"]);
        string output = folder[$"a.{container}"];
        TestStream stream = Run(new() { Input = input, Outputs = { output, folder["raw.y4m"] }, Passthrough = true });

        Y4mVideo repaired = Y4mVideo.Read(folder["raw.y4m"]);
        Y4mVideo played = Y4mVideo.Decode(output);
        Assert.Equal(35, stream.Statistics.Frames.Forwarded);
        Assert.Equal(
            Enumerable.Range(20, 10), Enumerable.Range(0, 45).Where(n => !played.Frames[n].SequenceEqual(repaired.Frames[n])));
        Assert.True(played.PsnrAgainst(repaired) > 35);
        using ChildProcess gstreamer = Programs.StartGStreamer(
            $"filesrc location={output} ! {demuxer} ! h264parse ! avdec_h264 ! filesink location={folder["gst.yuv"]}");
        Assert.Empty(gstreamer.WaitForExit().EnsureSuccess().Error);
        AssertSame(played.Frames, File.ReadAllBytes(folder["gst.yuv"]).Chunk(played.Frames[0].Length));
    }

    [Theory]
    [InlineData(Sender.Camera, false, "", "mp4")]
    [InlineData(Sender.Conference, false, "", "ts")]
    [InlineData(Sender.Broadcast, false, "", "mp4")]
    [InlineData(Sender.Broadcast, false, "interlaced=1", "ts")]
    [InlineData(Sender.Camera, true, "open-gop=1", "mkv")]
    [InlineData(Sender.Broadcast, true, "open-gop=1", "mp4")]
    public void Lazy_and_eager_give_the_same_pictures_through_loss(Sender sender, bool isH265, string habits, string container)
    {
        TestClip clip =
            new(sender) { IsH265 = isH265, X264 = habits, X265 = habits, Frames = 150, IsFixed = sender == Sender.Camera };
        foreach (string network in (string[])["loss=0.5%,seed=1", "loss=1%,burst=2,seed=2", "late=0.7%,seed=3"])
        {
            string input = clip.ToRtp().Through(network, from: 0.25, until: 0.55).SaveAs(folder["in.pcap"]);
            (string lazy, string eager) = (folder[$"lazy.{container}"], folder[$"eager.{container}"]);
            FrameTotals skipped = Repair(input, lazy), decoded = Repair(input, eager, folder["raw.y4m"]);
            Y4mVideo played = Y4mVideo.Decode(lazy), repaired = Y4mVideo.Read(folder["raw.y4m"]);

            AssertSame(Y4mVideo.Decode(eager).Frames, played.Frames);
            AssertSame(clip.Decoded.Frames.TakeLast(15), played.Frames.TakeLast(15));
            Assert.True(skipped.Undecoded > 15 && decoded.Undecoded == 0, network);
            Assert.Equal(
                skipped.Forwarded, played.Frames.Zip(repaired.Frames).Count(pair => pair.First.SequenceEqual(pair.Second)));
            Assert.True(played.PsnrAgainst(repaired) > 35, network);
        }

        static FrameTotals Repair(string input, params string[] outputs)
        {
            StreamOptions options = new() { Input = input, Passthrough = true, Overwrite = true, Threads = 1 };
            Array.ForEach(outputs, options.Outputs.Add);
            return Run(options).Statistics.Frames;
        }
    }

    [Fact]
    public void A_bridge_keeps_near_the_senders_bit_rate()
    {
        TestClip clip = new() { Frames = 240, KeyInterval = 60, X264 = "crf=36" };
        string input = clip.ToRtp().Through("drop-frames=65,125,185").SaveAs(folder["in.pcap"]);
        Run(new() { Input = input, Outputs = { folder["a.264"] }, Passthrough = true });

        Assert.InRange((double)new FileInfo(folder["a.264"]).Length / new FileInfo(clip.AnnexB).Length, 0.7, 1.3);
    }

    [Fact]
    public void An_input_that_hides_its_losses_is_decoded_throughout_and_says_why()
    {
        TestStream stream = Run(new() { Input = new TestClip().As("ts"), Outputs = { folder["a.mkv"] }, Passthrough = true });

        Assert.Equal((45, 0), (stream.Statistics.Frames.Forwarded, stream.Statistics.Frames.Undecoded));
        Assert.Equal(1, stream.Log.Count("only the decoder can find the damage"));
    }

    [Theory]
    [InlineData(OutputCodec.H265, "a.ts", "not the input's H.264")]
    [InlineData(null, "a.flv", "parameter sets only once")]
    public void What_cannot_take_it_is_encoded_throughout_with_one_warning(OutputCodec? codec, string output, string reason)
    {
        TestClip clip = new();

        TestStream stream = Run(new() { Input = clip.Mp4, Outputs = { folder[output] }, Passthrough = true, Codec = codec });

        Assert.Equal(1, stream.Log.Count(reason));
        Assert.Equal(0, stream.Statistics.Frames.Forwarded);
        Assert.True(Y4mVideo.Decode(folder[output]).PsnrAgainst(clip.Decoded) > 33);
    }

    [Fact]
    public void Segments_are_still_cut_when_the_sender_gives_no_further_IDR()
    {
        TestClip clip = new(Sender.Drone) { Width = 64, Height = 64, Frames = 600 };
        Run(new() { Input = clip.Mp4, Outputs = { folder["a.ts"] }, Passthrough = true, Segment = TimeSpan.FromSeconds(4) });

        int[] lengths = [.. Directory.GetFiles(folder.Path).Select(path => Y4mVideo.Decode(path).Frames.Count)];
        Assert.True(lengths.Length > 1);
        Assert.Equal(600, lengths.Sum());
    }

    [Fact]
    public void Every_segment_plays_alone_when_each_IDR_has_new_parameter_set_ids()
    {
        using ChildProcess openH264 = Programs.StartGStreamer(
            "videotestsrc num-buffers=120 ! video/x-raw,width=64,height=64,framerate=30/1 ! openh264enc gop-size=2 "
            + $"! filesink location={folder["in.264"]}");
        openH264.WaitForExit().EnsureSuccess();
        Run(new()
        {
            Input = folder["in.264"],
            Outputs = { folder["a.mp4"] },
            Passthrough = true,
            Segment = TimeSpan.FromSeconds(
            1)
        });

        AssertSame(
            Y4mVideo.Decode(folder["in.264"]).Frames,
            Directory.GetFiles(folder.Path, "*.mp4").Order().SelectMany(path => Y4mVideo.Decode(path).Frames));
    }

    [Fact]
    public void An_IDR_is_given_the_parameter_sets_that_the_sender_stated_only_once()
    {
        byte[] stream = new TestClip().AccessUnits()[0].Data;
        byte[][] nals = Split(stream);
        byte[] slice = nals.Single(nal => (nal[0] & 0x1F) == 5);
        Pipeline.Outputs.SelfContainedUnits rewriter = new();
        rewriter.TryRewrite(stream, out _, out _);

        Assert.True(rewriter.TryRewrite([0, 0, 1, 9, 0x10, 0, 0, 1, .. slice], out ReadOnlySpan<byte> unit, out var picture));

        Assert.True(picture.IsIdr);
        Assert.Equal([7, 8, 5], Split(unit).Select(nal => nal[0] & 0x1F));
    }

    private static byte[][] Split(ReadOnlySpan<byte> unit)
    {
        List<byte[]> nals = [];
        foreach (ReadOnlySpan<byte> nal in new Transport.Bitstream.AnnexBUnits(unit))
        {
            nals.Add(nal.ToArray());
        }

        return [.. nals];
    }
}
