using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>Packets that come after their frame was shown, from the datagrams to the pictures.</summary>
public sealed class RewindTests
{
    private static readonly InputSettings NoWindow = new() { RepairWindow = TimeSpan.Zero };

    public static TheoryData<Sender, bool> Senders => new MatrixTheoryData(Enum.GetValues<Sender>());

    [Theory]
    [MemberData(nameof(Senders))]
    public void A_frame_is_exact_once_its_ancestors_have_arrived_and_never_waits_for_them(Sender sender, bool isH265)
    {
        TestClip clip = ClipOf(sender, isH265);
        RepairRun clean = new(clip.ToRtp());
        int repaired = 0;
        for (int seed = 1; seed <= 6; seed++)
        {
            DatagramRecording feed = Delayed(clip, $"late=2%,seed={seed}");
            (RepairRun run, RepairRun plain) = (new(feed), new(feed, input: NoWindow));
            TimeSpan[] complete = CompletionTimes(clip, feed);

            Assert.Equal(clean.Timestamps, run.Timestamps);
            Assert.All(run.ShownAt.Zip(plain.ShownAt), shown =>
                Assert.True(shown.First <= shown.Second, $"seed {seed}: {shown}"));
            foreach (int frame in Enumerable.Range(0, clip.Frames))
            {
                bool isExact = run.Frames[frame].SequenceEqual(clean.Frames[frame]);
                bool hasAncestors = complete[clean.Facts[frame].UnitIndex] < run.ShownAt[frame];
                Assert.True(isExact || !(hasAncestors || run.Facts[frame].TaintedShare == 0), $"seed {seed}, frame {frame}");
                repaired += isExact && !plain.Frames[frame].SequenceEqual(clean.Frames[frame]) ? 1 : 0;
            }
        }

        Assert.True(repaired > 30, $"{repaired} frames were repaired");
    }

    [Theory]
    [MemberData(nameof(Senders))]
    public void A_frame_never_depends_on_a_packet_that_arrived_after_it_was_due(Sender sender, bool isH265)
    {
        TestClip clip = ClipOf(sender, isH265);
        DatagramRecording feed = Delayed(clip, "late=4%,loss=1%,seed=7");
        (RepairRun run, RepairRun plain) = (new(feed), new(feed, input: NoWindow));

        foreach (int frame in Enumerable.Range(1, 5).Select(step => 9 * step))
        {
            TimeSpan due = plain.ShownAt[frame];
            RepairRun cut = new(new DatagramRecording
            {
                Datagrams = feed.Datagrams.ConvertAll(one => one.Time <= due ? one
                    : one with { Time = one.Time + TimeSpan.FromHours(1) }),
            });
            TestStream.AssertSame(run.Frames[..(frame + 1)], cut.Frames[..(frame + 1)]);
        }
    }

    [Theory]
    [MemberData(nameof(Senders))]
    public void The_first_late_packet_may_belong_to_any_of_several_open_gaps(Sender sender, bool isH265)
    {
        TestClip clip = ClipOf(sender, isH265) with { KeyInterval = 100 };
        RepairRun clean = new(clip.ToRtp());
        for (int seed = 1; seed <= 6; seed++)
        {
            DatagramRecording feed = clip.ToRtp().Through($"late=12%:400ms-700ms,seed={seed}", from: 0.15, until: 0.35);
            RepairRun run = new(feed);
            TimeSpan allIn = CompletionTimes(clip, feed)[clip.Frames / 2];
            int first = run.ShownAt.FindIndex(time => time > allIn);

            Assert.Equal(clean.Timestamps, run.Timestamps);
            TestStream.AssertSame(clean.Frames[first..], run.Frames[first..]);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_late_packet_behind_a_lost_one_leaves_only_the_damage_of_that(bool isH265)
    {
        TestClip clip = ClipOf(Sender.Camera, isH265) with { KeyInterval = 100 };
        DatagramRecording feed = clip.ToRtp().Through("drop-frames=10");
        RepairRun onTime = new(feed);
        int late = feed.Datagrams.FindIndex(datagram => datagram.Time >= 18 * TestFeed.FrameInterval);
        feed.Datagrams[late] = feed.Datagrams[late] with { Time = 26 * TestFeed.FrameInterval };

        RepairRun run = new(new DatagramRecording { Datagrams = [.. feed.Datagrams.OrderBy(datagram => datagram.Time)] });

        Assert.Equal((1, 0), run.Rewinds);
        TestStream.AssertSame(onTime.Frames[30..], run.Frames[30..]);
    }

    [Theory]
    [MemberData(nameof(Senders))]
    public void Without_late_packets_the_window_changes_nothing(Sender sender, bool isH265)
    {
        DatagramRecording feed = Delayed(ClipOf(sender, isH265), "loss=5%,burst=2");
        RepairRun run = new(feed);

        Assert.Equal((0, 0), run.Rewinds);
        TestStream.AssertSame(new RepairRun(feed, input: NoWindow).Frames, run.Frames);
    }

    [Theory]
    [MemberData(nameof(Senders))]
    public void Frames_held_for_look_ahead_are_replaced_by_their_corrected_selves(Sender sender, bool isH265)
    {
        TestClip clip = ClipOf(sender, isH265);
        RepairRun run = new(Delayed(clip, "late=3%"), new RepairSettings { LookAhead = 15 });

        Assert.NotEqual(0, run.Counters.PacketsUsedLate);
        TestStream.AssertSame(clip.Decoded.Frames, run.Frames);
        Assert.All(run.Facts, facts => Assert.Equal(0, facts.TaintedShare));
    }

    [Fact]
    public void Rewinds_that_are_shed_are_counted_and_leave_the_pictures_of_no_window()
    {
        DatagramRecording feed = Delayed(ClipOf(Sender.Camera, isH265: false), "late=3%");
        RepairRun run = new(feed, mayRewind: false);

        Assert.True(run.Rewinds is (0, > 0));
        TestStream.AssertSame(new RepairRun(feed, input: NoWindow).Frames, run.Frames);
    }

    [Theory]
    [InlineData("fec=4x4,loss=2%")]
    [InlineData("fec=ulp:3,loss=1%,seed=3")]
    public void FEC_that_comes_after_the_wait_still_repairs_what_follows(string network)
    {
        TestClip clip = ClipOf(Sender.Camera, isH265: false) with { KeyInterval = 100 };
        RepairRun run = new(clip.ToRtp().Through(network), input: new() { Latency = TimeSpan.Zero });

        Assert.NotEqual(0, run.Counters.PacketsUsedLate);
        Assert.Equal(run.Counters.PacketsLost, run.Counters.PacketsUsedLate);
        Assert.Equal(clip.Decoded.Frames[^1], run.Frames[^1]);
    }

    private static TestClip ClipOf(Sender sender, bool isH265) => new(sender) { IsH265 = isH265, Frames = 60, KeyInterval = 30 };

    private static DatagramRecording Delayed(TestClip clip, string network) =>
        clip.ToRtp().Through(network, from: 0.15, until: 0.85);

    /// <summary>For each unit in decoding order, when the last packet of it and of all before it arrived.</summary>
    private static TimeSpan[] CompletionTimes(TestClip clip, DatagramRecording feed)
    {
        static uint StampOf(RecordedDatagram datagram) =>
            RtpPacket.TryParse(datagram.Payload, out RtpPacket packet) ? packet.Header.Timestamp : 0;
        ILookup<uint, TimeSpan> arrivals = feed.Datagrams.ToLookup(StampOf, datagram => datagram.Time);
        TimeSpan[] own = [.. clip.ToRtp().Datagrams.Select(StampOf).Distinct().Select(stamp => arrivals[stamp].Max())];
        return [.. own.Select((_, unit) => own[..(unit + 1)].Max())];
    }

    private sealed class MatrixTheoryData : TheoryData<Sender, bool>
    {
        public MatrixTheoryData(Sender[] senders) => Array.ForEach(senders, sender =>
        {
            Add(sender, false);
            Add(sender, true);
        });
    }
}
