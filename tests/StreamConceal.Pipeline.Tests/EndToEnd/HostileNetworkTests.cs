using System.Globalization;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Tests.Repair;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Pipeline.Tests.EndToEnd;

/// <summary>
/// Properties of the whole way from datagrams to frames. Set STREAMCONCEAL_SEEDS to try more seeds than CI does.
/// </summary>
public class HostileNetworkTests
{
    private const int Frames = 60;
    private const int KeyInterval = 15;

    private static readonly int Seeds =
        int.Parse(Environment.GetEnvironmentVariable("STREAMCONCEAL_SEEDS") ?? "3", CultureInfo.InvariantCulture);

    private static readonly string[] Losses =
    [
        "loss=1%", "loss=5%", "loss=5%,burst=3", "loss=20%,burst=10", "loss=35%", "loss=50%", "loss=50%,burst=5",
        "drop=first-packet:30%", "drop=last-packet:30%", "drop=keyframes,parameter-sets",
        "outage=900ms@100ms", "outage=70ms/200ms",
    ];

    private static readonly string[] BitErrors =
        ["corrupt=2%", "corrupt=30%", "corrupt=100%", "corrupt=10%,loss=10%,duplicate=10%"];

    public static TheoryData<Sender> AllSenders => [.. Enum.GetValues<Sender>()];

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void Any_order_within_the_latency_budget_gives_the_same_frames(Sender sender)
    {
        TestClip clip = ClipOf(sender);
        (DatagramRecording sent, IReadOnlyList<byte[]> clean) = (clip.ToRtp(), clip.Decoded.Frames);

        ForEach(["delay=24ms,jitter=24ms", "delay=45ms,reorder=30%", "delay=5ms,jitter=5ms,duplicate=30%"], network =>
        {
            RepairRun repaired = new(sent.Through(network));

            Assert.Equal((0, Frames), (repaired.Counters.PacketsLost, repaired.Frames.Count));
            AssertSameFrames(clean, repaired.Frames);
        });
    }

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void Any_loss_pattern_gives_one_frame_for_each_frame_sent(Sender sender)
    {
        DatagramRecording sent = ClipOf(sender).ToRtp();

        // Nothing can tell of frames before the first that arrives, or after the last.
        ForEach(Losses, network =>
        {
            List<long> times = new RepairRun(Damage(sent, 1, Frames - 4, network)).Timestamps;

            double[] places = [.. times.Select(time => (time - times[0]) / 3000.0)];
            Assert.True(
                places.SequenceEqual(Enumerable.Range(0, Frames).Select(index => (double)index)), string.Join(' ', places));
        });
    }

    [Theory]
    [InlineData(Sender.Camera, RepairMethod.Adaptive, 0)]
    [InlineData(Sender.Conference, RepairMethod.Adaptive, 0)]
    [InlineData(Sender.Broadcast, RepairMethod.Adaptive, 0)]
    [InlineData(Sender.Broadcast, RepairMethod.Adaptive, 2)]
    [InlineData(Sender.Broadcast, RepairMethod.Adaptive, 6, ConcealmentPreset.Best)]
    [InlineData(Sender.Camera, RepairMethod.Ffmpeg, 0)]
    public void After_any_damage_pictures_are_exact_again_from_the_next_clean_IDR(
        Sender sender, RepairMethod method, int lookAhead, ConcealmentPreset preset = ConcealmentPreset.Balanced)
    {
        TestClip clip = ClipOf(sender);
        (DatagramRecording sent, byte[][] clean) = (clip.ToRtp(), [.. clip.Decoded.Frames.TakeLast(KeyInterval)]);

        ForEach([.. Losses, .. BitErrors], network =>
        {
            RepairRun repaired = new(
                Damage(sent, 0, Frames - KeyInterval, network),
                new() { Method = method, Preset = preset, LookAhead = lookAhead });

            AssertSameFrames(clean, [.. repaired.Frames.TakeLast(KeyInterval)]);
            Assert.Equal(repaired.Timestamps.Distinct().Order(), repaired.Timestamps);
        });
    }

    [Fact]
    public void Without_IDRs_pictures_are_exact_again_after_a_whole_cycle_of_intra_refresh()
    {
        TestClip clip = ClipOf(Sender.Drone);
        (DatagramRecording sent, byte[][] clean) = (clip.ToRtp(), [.. clip.Decoded.Frames.TakeLast(KeyInterval)]);

        ForEach([.. Losses, .. BitErrors], network =>
            AssertSameFrames(
                clean, [.. new RepairRun(Damage(sent, 1, 2 * KeyInterval, network)).Frames.TakeLast(KeyInterval)]));
    }

    [Theory]
    [InlineData(30)]
    [InlineData(700)]
    [InlineData(40_000)]
    public void After_an_outage_of_any_length_the_next_IDR_is_exact_and_time_has_moved_on(int secondsLost)
    {
        TestClip clip = ClipOf(Sender.Camera);
        DatagramRecording before = clip.ToRtp();
        int framesPassed = Frames + (secondsLost * TestClip.FrameRate);
        long packetsPassed = (long)before.Datagrams.Count * framesPassed / Frames;
        DatagramRecording after = clip.ToRtp(TestFeed.DefaultSender with
        {
            FirstSequenceNumber = (ushort)(TestFeed.DefaultSender.FirstSequenceNumber + packetsPassed),
            TimestampOffset = (uint)(TestFeed.DefaultSender.TimestampOffset + (3000L * framesPassed)),
        });
        TimeSpan resumed = TimeSpan.FromSeconds((double)framesPassed / TestClip.FrameRate);
        before.Datagrams.AddRange(after.Datagrams.Select(datagram => datagram with { Time = datagram.Time + resumed }));

        RepairRun repaired = new(before);

        AssertSameFrames(clip.Decoded.Frames, [.. repaired.Frames.TakeLast(Frames)]);
        Assert.InRange(((repaired.Timestamps[^Frames] - repaired.Timestamps[0]) / 90_000.0) - resumed.TotalSeconds, -0.1, 0.1);
    }

    private static TestClip ClipOf(Sender sender) =>
        new(sender) { Width = 96, Height = 64, Frames = Frames, KeyInterval = KeyInterval };

    /// <summary>Puts the frames from one number up to another through a network that adds no delay.</summary>
    private static DatagramRecording Damage(DatagramRecording sent, int from, int to, string network)
    {
        ILookup<int, RecordedDatagram> parts = sent.Datagrams.ToLookup(datagram =>
            (datagram.Time / TestFeed.FrameInterval) + 0.25 is var frame && frame < from ? -1 : frame < to ? 0 : 1);
        DatagramRecording damaged = new DatagramRecording { Datagrams = [.. parts[0]] }.Through(network);
        return new DatagramRecording { Datagrams = [.. parts[-1], .. damaged.Datagrams, .. parts[1]] };
    }

    private static void AssertSameFrames(IReadOnlyList<byte[]> expected, List<byte[]> actual)
    {
        Assert.Equal(expected.Count, actual.Count);
        int[] different =
            [.. Enumerable.Range(0, expected.Count).Where(index => !expected[index].AsSpan().SequenceEqual(actual[index]))];
        Assert.True(different.Length == 0, $"Frames {string.Join(' ', different)} of {expected.Count} differ.");
    }

    /// <summary>Checks each network with each seed, and reports every one that fails in a form that repeats it.</summary>
    private static void ForEach(string[] networks, Action<string> check)
    {
        string[] runs = [.. networks.SelectMany(network => Enumerable.Range(1, Seeds).Select(seed => $"{network},seed={seed}"))];
        string[] failures =
        [
            .. runs.Select(run => (run, error: Record.Exception(() => check(run))))
                .Where(result => result.error is not null)
                .Select(result => $"{result.run}: {result.error}".Split("   at ")[0].ReplaceLineEndings(" ")),
        ];
        Assert.True(failures.Length == 0, $"{failures.Length} of {runs.Length} runs failed:\n{string.Join('\n', failures)}");
    }
}
