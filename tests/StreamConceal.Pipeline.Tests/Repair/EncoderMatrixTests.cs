using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>Encoders with different habits, each through RTP and MPEG-TS, against the system's FFmpeg.</summary>
public sealed class EncoderMatrixTests
{
    private static readonly TestClip Plain = new() { Frames = 75 };
    private static readonly TestClip Reordered = Plain with { Sender = Sender.Broadcast };

    private static readonly Dictionary<string, TestClip> Clips = new()
    {
        ["OpenH264"] = Plain with { IsOpenH264 = true },
        ["x264"] = Plain,
        ["x264, slices"] = Plain with { Sender = Sender.Conference },
        ["x264, B-pyramid"] = Reordered,
        ["x264, open GOP"] = Reordered with { X264 = "open-gop=1" },
        ["x264, weighted"] = Reordered with { X264 = "weightp=2:weightb=1:direct=temporal" },
        ["x264, 16 references"] = Plain with { X264 = "ref=16" },
        ["x264, interlaced"] = Reordered with { X264 = "interlaced=1" },
        ["x264, uneven"] = Plain with { IsUneven = true },
        ["x264, uneven B-frames"] = Reordered with { IsUneven = true },
        ["x264, 10 bits"] = Reordered with { IsDeep = true },
        ["x265"] = Plain with { IsH265 = true },
        ["x265, slices"] = Plain with { IsH265 = true, Sender = Sender.Conference },
        ["x265, B-pyramid"] = Reordered with { IsH265 = true },
        ["x265, open GOP"] = Reordered with { IsH265 = true, X265 = "open-gop=1" },
        ["x265, temporal layers"] = Reordered with { IsH265 = true, X265 = "temporal-layers=1:ctu=16" },
        ["x265, half macroblocks"] = Plain with { IsH265 = true, Width = 168, Height = 136 },
        ["x265, 10 bits"] = Plain with { IsH265 = true, IsDeep = true, X265 = "ctu=64" },
    };

    public static TheoryData<string, bool> Cases
    {
        get
        {
            TheoryData<string, bool> cases = [];
            foreach (string name in Clips.Keys)
            {
                cases.Add(name, false);
                cases.Add(name, true);
            }

            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Without_loss_the_frames_and_their_times_are_FFmpegs(string encoder, bool inMpegTs)
    {
        TestClip clip = Clips[encoder];
        RepairRun run = new(FeedOf(clip, inMpegTs));
        long[] times = [.. clip.AccessUnits().Select(unit => unit.Timestamp).Order()];

        TestStream.AssertSame(clip.Decoded.Frames, run.Frames);
        Assert.Equal(times.Select(time => time - times[0]), run.Timestamps.Select(time => time - run.Timestamps[0]));
        Assert.All(run.Facts, facts =>
            Assert.Equal((0, 0, 0), (facts.PacketsLost, facts.MacroblocksConcealed, facts.TaintedShare)));
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void With_loss_untainted_frames_are_exact_and_so_are_all_from_the_next_whole_keyframe(string encoder, bool inMpegTs)
    {
        TestClip clip = Clips[encoder];
        DatagramRecording feed = FeedOf(clip, inMpegTs);
        RepairRun clean = new(feed);
        Dictionary<long, byte[]> sent = clean.Timestamps.Zip(clean.Frames).ToDictionary();
        for (int seed = 1; seed <= 12; seed++)
        {
            RepairRun run = new(feed.Through($"loss={2 * seed}%,burst={1 + (seed % 4)},seed={seed}", from: 0.12, until: 0.7));

            Assert.All(
                run.Facts.Zip(run.Frames).Where(frame => frame.First.TaintedShare == 0),
                frame => Assert.True(sent[frame.First.Timestamp].SequenceEqual(frame.Second), $"seed {seed}: {frame.First}"));
            TestStream.AssertSame(clean.Frames[^clip.KeyInterval..], run.Frames[^clip.KeyInterval..]);
            Assert.True(run.Frames.Count == clip.Frames
                || (clip.IsUneven && run.Frames.Count < clip.Frames), $"seed {seed}: {run.Frames.Count}");
            Assert.DoesNotContain(run.Frames, frame => IsFlat(frame));
        }
    }

    [Theory]
    [InlineData("x264, open GOP")]
    [InlineData("x265, open GOP")]
    public void Joining_at_an_open_GOP_leaves_out_its_leading_pictures(string encoder)
    {
        TestClip clip = Clips[encoder];
        List<(byte[] Data, long Timestamp)> units = clip.AccessUnits();
        long start = units.Select(unit => unit.Timestamp).Order().ElementAt(2 * clip.KeyInterval);
        RepairRun run = new(clip.ToRtp().Through($"drop-frames=0-{units.FindIndex(unit => unit.Timestamp == start) - 1}"));

        TestStream.AssertSame(clip.Decoded.Frames.Skip(2 * clip.KeyInterval), run.Frames);
    }

    [Theory]
    [InlineData("OpenH264", "drop-frames=30")]
    [InlineData("x264, interlaced", "drop=last-packet:15%")]
    [InlineData("x264, 10 bits", "drop=last-packet:15%")]
    [InlineData("x265", "drop=last-packet:15%")]
    [InlineData("x265, 10 bits", "drop=last-packet:15%")]
    public void Our_method_serves_it_and_beats_the_plain_one(string encoder, string network)
    {
        TestClip clip = Clips[encoder];
        DatagramRecording feed = clip.ToRtp().Through(network);
        RepairRun ours = new(feed), plain = new(feed, new() { Method = RepairMethod.Ffmpeg });

        Assert.True(ours.Facts.Count(facts => facts.UnitIndex < 0) < clip.KeyInterval);
        Assert.True(ours.Psnr(clip.Decoded, ..70) > plain.Psnr(clip.Decoded, ..70), $"{ours.Psnr(clip.Decoded, ..70)} dB");
    }

    [Theory]
    [InlineData(true, Sender.Camera)]
    [InlineData(true, Sender.Broadcast)]
    [InlineData(false, Sender.Broadcast)]
    public void An_H265_picture_that_ends_within_macroblocks_passes_every_stage(bool isFixed, Sender sender)
    {
        TestClip clip = Clips["x265, half macroblocks"] with { IsFixed = isFixed, Sender = sender, KeyInterval = 60 };
        RepairSettings[] ways =
        [
            new() { Preset = ConcealmentPreset.Best, LookAhead = 10 },
            new() { Preset = ConcealmentPreset.Fast },
            new() { Method = RepairMethod.Paper },
            new() { Method = RepairMethod.Ffmpeg },
        ];

        Assert.All(ways, settings =>
        {
            RepairRun run = new(clip.ToRtp().Through("loss=8%,seed=1", from: 0.3, until: 0.7), settings);
            Assert.Equal(clip.Frames, run.Frames.Count);
            Assert.Contains(run.Facts, facts => facts.MacroblocksConcealed > 0);
        });
    }

    private static DatagramRecording FeedOf(TestClip clip, bool inMpegTs) => inMpegTs ? clip.ToMpegTs() : clip.ToRtp();

    /// <summary>Grey and green frames are; the test pattern is far from it.</summary>
    private static bool IsFlat(byte[] frame) => frame.Take(frame.Length / 2).Distinct().Count() < 16;
}
