using CsCheck;
using StreamConceal.Testing;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtp;

/// <summary><see cref="Reception"/> holds every revision to the contract of <see cref="IMediaSink.OnRevisedVideo"/>.</summary>
public class LatePacketTests
{
    private static readonly InputSettings NoWindow = new() { RepairWindow = TimeSpan.Zero };
    private static readonly List<List<byte[]>> Sent = Pictures.Make(120);
    private static readonly List<WirePacket> Clean = Wire.Pack(Sent);

    private static readonly Lazy<Dictionary<string, List<WirePacket>>> Senders = new(() => new()
    {
        ["fragments"] = Clean,
        ["no markers"] = [.. Clean.Select(packet => packet with { Marker = false })],
        ["a packet a picture"] = Wire.Pack(Pictures.Make(120, slices: 1, sliceLength: 50)),
        ["mpegts"] = TransportStream(),
    });

    public static TheoryData<string> SenderNames => ["fragments", "no markers", "a packet a picture", "mpegts"];

    [Theory]
    [MemberData(nameof(SenderNames))]
    public void Revised_units_are_those_of_the_same_packets_in_time(string sender) => Gen.Select(Gen.Int, Gen.Int[0, 3]).Sample(
        (seed, lossPercent) =>
        {
            Random random = new(seed);
            List<WirePacket> all = Senders.Value[sender];
            bool IsInside(WirePacket packet) => packet.Time.TotalSeconds > 0.3 && packet.Sequence < all[^1].Sequence;
            List<WirePacket> kept = [.. all.Where(packet => !IsInside(packet) || random.Next(100) >= lossPercent)];
            IEnumerable<WirePacket> jittered = kept.Select(packet => IsInside(packet) && random.Next(10) == 0
                ? packet with { Time = packet.Time + TimeSpan.FromSeconds(random.NextDouble()) }
                : packet);

            (Reception late, Reception inTime) = (jittered.Receive(), Reception.Of(kept.ToFeed(), NoWindow));

            Assert.Equal(inTime.Units.Select(Describe), late.Revised.Select(Describe));
            Assert.Equal(late.Timestamps.Distinct(), late.Timestamps);
            Assert.Equal(inTime.Counters.PacketsLost, late.Counters.PacketsLost - late.Counters.PacketsUsedLate);
            Assert.Equal((all.Count, 0), (late.Counters.PacketsSent, late.Counters.PacketsMalformed));
        },
        seed: "0000000000aa",
        iter: 25,
        threads: 1);

    [Theory]
    [MemberData(nameof(SenderNames))]
    public void Without_a_late_packet_the_window_changes_nothing(string sender)
    {
        List<WirePacket> kept = [.. Senders.Value[sender].Where((_, i) => i % 17 != 16)];

        Reception received = kept.Receive();

        Assert.Equal(Reception.Of(kept.ToFeed(), NoWindow).Units.Select(Describe), received.Units.Select(Describe));
        Assert.Equal(0, received.Revisions);
    }

    [Fact]
    public void Clean_stream_has_no_unit_that_may_be_revised() => Assert.All(
        Clean.Receive().Units, unit =>
            Assert.Equal((false, unit.Info.Index + 1), (unit.Info.MayBeRevised, unit.Info.RevisableFrom)));

    [Fact]
    public void Packets_that_come_between_two_pictures_make_one_revision()
    {
        Reception received = Delay([31, 45, 50], untilSeconds: 0.51).Receive();

        Assert.Equal((1, 3), (received.Revisions, received.Counters.PacketsUsedLate));
        Assert.Equal(Sent, received.Revised.Select(unit => unit.Nals));
        Assert.Equal(17, received.Units[16].Info.RevisableFrom);
    }

    [Theory]
    [InlineData(1.04, 1)]
    [InlineData(1.06, 0)]
    public void Window_runs_from_the_end_of_the_wait(double seconds, int used)
    {
        ReceptionCounters counters = Delay([33], Clean[33].Time.TotalSeconds + seconds).Receive().Counters;

        Assert.Equal((1, 1, used), (counters.PacketsLost, counters.PacketsLate, counters.PacketsUsedLate));
    }

    [Fact]
    public void Start_of_the_first_picture_may_be_late_too() =>
        Assert.Equal(Sent, Delay([0, 1], untilSeconds: 0.15).Receive().Revised.Select(unit => unit.Nals));

    [Theory]
    [InlineData(100, 2 * InputLimits.JournalPackets)]
    [InlineData(60_000, 2000)]
    public void Gap_is_closed_early_when_the_journal_is_full(int size, int count)
    {
        Reception reception = new();
        FeedReceiver receiver = reception.NewReceiver(new InputSettings { Latency = TimeSpan.Zero });
        byte[] reserved = [0x1E, .. new byte[size]];
        receiver.Take(Clean[..33].Append(Clean[34]));
        receiver.Take(
            Enumerable.Range(1035, Math.Min(count, 30_000)).Select(i => Clean[34] with { Sequence = i, Payload = reserved }));
        receiver.Take(Clean[33].ToDatagram());

        Assert.Equal((1, 0), (reception.Counters.PacketsLost, reception.Counters.PacketsUsedLate));
    }

    [Fact]
    public void Packet_that_overtakes_its_neighbours_by_more_than_the_latency_is_no_loss()
    {
        Reception received = Clean
            .Select((packet, i) => i % 100 == 50 ? packet with { Time = packet.Time - TimeSpan.FromSeconds(0.15) } : packet)
            .Receive();

        received.AssertWhole(Sent);
        Assert.Equal(0, received.Counters.PacketsMalformed);
    }

    [Theory]
    [InlineData(500, 1)]
    [InlineData(100, 12)]
    public void Automatic_latency_grows_to_the_jitter_but_not_past_its_bound(int most, int lost)
    {
        InputSettings settings = new() { LatencyBounds = (TimeSpan.FromMilliseconds(10), TimeSpan.FromMilliseconds(most)) };
        IEnumerable<WirePacket> jittered = Clean.Select(
            (packet, i) => i % 62 == 16 ? packet with { Time = packet.Time + TimeSpan.FromSeconds(0.15) } : packet);

        Assert.Equal(lost, Reception.Of(jittered.ToFeed(), settings).Counters.PacketsLost);
    }

    [Fact]
    public void Automatic_latency_falls_to_its_bound_on_a_steady_link()
    {
        FeedReceiver receiver = new Reception().NewReceiver(
            new InputSettings { LatencyBounds = (TimeSpan.FromMilliseconds(10), TimeSpan.FromSeconds(1)) });
        List<WirePacket> packets = [.. Wire.Pack(Pictures.Make(200)).Without(199, 1)];

        receiver.Take(packets);

        Assert.Equal(packets[^1].Time + TimeSpan.FromMilliseconds(10), receiver.NextDeadline);
    }

    [Theory]
    [InlineData(true, 5)]
    [InlineData(false, 6)]
    public void Picture_that_a_stop_interrupts_is_left_out_unless_the_sender_has_stopped_first(bool goesOn, int pictures)
    {
        Reception reception = new();
        FeedReceiver receiver = reception.NewReceiver();
        int polls = 0;
        receiver.Take(Clean[..34]);

        receiver.Stop(() => receiver.Take(Clean[34..(goesOn ? 35 : 34)]), () => TimeSpan.FromMilliseconds(10 * polls++));
        receiver.Complete();

        Assert.Equal(pictures, reception.Count);
    }

    private static IEnumerable<WirePacket> Delay(int[] places, double untilSeconds) =>
        Clean.Select((packet, i) => places.Contains(i) ? packet with { Time = TimeSpan.FromSeconds(untilSeconds) } : packet);

    private static string Describe(ReceivedUnit unit) =>
        $"{unit.Info with { ArrivedAt = default, MayBeRevised = false, RevisableFrom = 0 }} "
        + string.Join(' ', unit.Nals.Select(Convert.ToBase64String));

    /// <summary>Four seconds with B-frames and audio, as FFmpeg multiplexes them.</summary>
    private static List<WirePacket> TransportStream()
    {
        using TempFolder folder = new();
        ChildProcess.Run(
            "ffmpeg",
            ["-v", "error", "-f", "lavfi", "-i", "testsrc2=160x96:30", "-f", "lavfi", "-i", "sine", "-t", "4", "-c:v", "libx264",
                "-preset", "veryfast", "-threads", "1", "-b:v", "500k", "-c:a", "aac", "-muxdelay", "0", folder["a.ts"]])
            .EnsureSuccess();
        byte[][] payloads = [.. File.ReadAllBytes(folder["a.ts"]).Chunk(7 * 188)];
        return payloads.Select((payload, i) => new WirePacket(payload, i * 120 / payloads.Length) { PayloadType = 33 })
            .Numbered();
    }
}
