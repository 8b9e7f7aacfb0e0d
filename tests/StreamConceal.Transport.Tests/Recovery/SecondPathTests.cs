using CsCheck;
using StreamConceal.Testing;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Recovery;

public sealed class SecondPathTests : IDisposable
{
    private static readonly List<List<byte[]>> Sent = Pictures.Make(150);
    private static readonly List<WirePacket> Clean = [.. Wire.Pack(Sent).Numbered(65_000).Later(10)];
    private static readonly InputSettings Merging = new() { SecondPathAt = Wire.Address("198.51.100.9:6004") };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Packet_that_either_path_brings_within_the_window_counts() => Gen.Select(Gen.Int, Gen.Int[-950, 950]).Sample(
        (seed, skew) =>
        {
            Random random = new(seed);
            int[] fates = [.. Clean.Select(packet => packet.Picture is 0 or 149 ? 9 : random.Next(10))];

            Reception received =
                Merge(Clean.Where((_, i) => fates[i] != 0), Clean.Where((_, i) => fates[i] != 1).Later(skew / 1000.0));

            Assert.Equal(Sent, received.Revised.Select(unit => unit.Nals));
            Assert.Equal(
                (fates.Count(fate => fate == 0), 0, 0),
                (received.Counters.PacketsRecoveredBySecondPath + received.Counters.PacketsUsedLate,
                    received.Counters.PacketsDuplicated, received.Counters.PacketsMismatched));
            Assert.True(skew > 10 || received.Counters.PacketsLost == 0, "a path that is not behind is always in time");
        },
        seed: "0000000000aa",
        iter: 40,
        threads: 1);

    [Theory]
    [InlineData(0, 150, 0.02)]
    [InlineData(0, 80, 0.02)]
    [InlineData(0, 80, -0.3)]
    [InlineData(20, 150, -0.3)]
    [InlineData(20, 110, -0.3)]
    [InlineData(20, 110, 0.3)]
    [InlineData(20, 30, 0)]
    public void Second_path_stands_in_while_the_first_is_down(int from, int until, double skew)
    {
        Reception received = Merge(Clean.Where(packet => packet.Picture < from || packet.Picture >= until), Clean.Later(skew));

        Assert.Equal(Sent, received.Revised.Select(unit => unit.Nals));
        Assert.Equal((0, 0), (received.Counters.SenderRestarts, received.Counters.PacketsMismatched));
    }

    [Theory]
    [InlineData(0x1111_1111, 65_000, -0.2)]
    [InlineData(0x1111_1111, 65_000, 0.2)]
    [InlineData(0x1111_1111, 5000, 0)]
    [InlineData(0x1111_1111, 50_000, 0)]
    [InlineData(7, 65_000, -0.2)]
    public void Other_stream_is_counted_named_and_ignored(uint ssrc, int firstSequence, double skew)
    {
        List<WirePacket> lossy = [.. Clean.Where((_, i) => i % 30 != 29)];
        IEnumerable<WirePacket> other =
            Wire.Pack(Pictures.Make(250, seed: 2)).Numbered(firstSequence).Select(packet => packet with { Ssrc = ssrc });

        Reception received = Merge(lossy, other.Later(10 + skew));

        Assert.Equal(lossy.Receive().Units.Select(unit => unit.Nals), received.Revised.Select(unit => unit.Nals));
        Assert.InRange(received.Counters.PacketsMismatched, Clean.Count, long.MaxValue);
        Assert.Single(received.Log.Split('\n'), line =>
            line.Contains("The second path, from 198.51.100.1:4000, carries another"));
    }

    [Theory]
    [InlineData("a.pcap")]
    [InlineData("b.pcap")]
    public void Second_path_may_be_in_the_same_capture_or_another(string name)
    {
        IEnumerable<WirePacket> first = Clean.Where((_, i) => i % 10 != 9 || i > 900);
        IEnumerable<WirePacket> second = Clean.Where((_, i) => i % 10 != 8).Later(0.01);
        (name == "a.pcap" ? first.Concat(Reroute(second)) : first).ToFeed().SaveAs(folder["a.pcap"]);
        second.ToFeed().SaveAs(folder["b.pcap"]);

        Reception.OfFile(folder["a.pcap"], new InputSettings { Stream = 1, SecondPath = folder[name] }).AssertWhole(Sent);
    }

    [Fact]
    public void GStreamer_sending_to_two_lossy_ports_is_received_whole()
    {
        (int first, int second) = (FreePort.Udp(), FreePort.Udp());
        TestClip clip = new(Sender.Broadcast);
        InputSettings settings = new()
        {
            SecondPath = $"rtp://127.0.0.1:{second}",
            Latency = Wait.Patience,
            Intercept = next => new Loss(first, next),
        };
        using LiveInput input = new($"rtp://127.0.0.1:{first}", settings: settings);

        using ChildProcess sender = Programs.StartGStreamer(
            $"filesrc location={clip.Mp4} ! qtdemux ! h264parse ! rtph264pay mtu=300 config-interval=-1 seqnum-offset=0 "
            + $"! identity sleep-time=500 ! multiudpsink sync=false clients=127.0.0.1:{first},127.0.0.1:{second}");
        sender.WaitForExit().EnsureSuccess();

        input.Stop().AssertWhole(Pictures.Of(clip));
        Assert.InRange(input.Reception.Counters.PacketsRecoveredBySecondPath, 5, long.MaxValue);
    }

    private static IEnumerable<WirePacket> Reroute(IEnumerable<WirePacket> packets) =>
        packets.Select(packet =>
            packet with { Source = Wire.Address("198.51.100.1:4000"), Destination = Merging.SecondPathAt!.Value });

    private static Reception Merge(IEnumerable<WirePacket> first, IEnumerable<WirePacket> second) =>
        Reception.Of(first.Concat(Reroute(second)).ToFeed(), Merging);

    /// <summary>Each path loses another eighth of the packets.</summary>
    private sealed class Loss(int firstPort, IDatagramSink next) : DatagramFilter(next)
    {
        protected override bool Passes(in Datagram datagram) =>
            datagram.Payload[3] % 8 != (datagram.Destination.Port == firstPort ? 7 : 5);
    }
}
