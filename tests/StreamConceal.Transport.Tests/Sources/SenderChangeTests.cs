using System.Net;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Sources;

public class SenderChangeTests
{
    private static readonly List<List<byte[]>> First = Pictures.Make(60);
    private static readonly List<List<byte[]>> Second = Pictures.Make(30, seed: 2);

    [Theory]
    [InlineData(2u, 20_000, "192.0.2.1:4000", 0.0)]
    [InlineData(2u, 1000, "192.0.2.1:4002", 3.0)]
    [InlineData(0x1111_1111u, 20_000, "192.0.2.1:4000", 0.0)]
    [InlineData(0x1111_1111u, 1000, "192.0.2.1:4000", 3.0)]
    [InlineData(0x1111_1111u, 2000, "192.0.2.1:4000", 0.0)]
    public void Restarted_sender_loses_no_picture_and_time_keeps_rising(uint ssrc, int sequence, string source, double pause)
    {
        Reception received = Wire.Pack(First).Concat(Other(ssrc, source).Numbered(sequence).Later(2 + pause)).Receive();
        received.AssertWhole([.. First, .. Second]);
        Assert.Equal([60], received.Units.Index().Where(unit => unit.Item.Info.FollowsRestart).Select(unit => unit.Index));
        Assert.Equal(1, received.Counters.SenderRestarts);
        Assert.Equal((89 * Pictures.Step) + (pause * 90_000), received.Timestamps.Last(), tolerance: 2);
    }

    [Fact]
    public void Restart_shortly_before_the_end_is_followed() =>
        Wire.Pack(First).Concat(Other().Where(packet => packet.Picture < 3).Later(2)).Receive()
            .AssertWhole([.. First, .. Second[..3]]);

    [Fact]
    public void Gap_among_the_held_packets_of_a_new_sender_is_not_waited_for_again()
    {
        Reception reception = new();
        FeedReceiver receiver = reception.NewReceiver();
        receiver.Take(Wire.Pack(First).Concat(Other().Without(2, 1).Where(packet => packet.Picture < 5).Later(2)));
        receiver.AdvanceTo(receiver.NextDeadline!.Value);
        Assert.Equal((65, null), (reception.Count, receiver.NextDeadline));
    }

    [Fact]
    public void Goodbye_lets_the_next_sender_in_at_once()
    {
        Reception reception = new();
        FeedReceiver receiver = reception.NewReceiver();
        List<WirePacket> first = Wire.Pack(First);
        receiver.Take(first);
        receiver.Take(first[^1].ToDatagram() with { Payload = [0x81, 203, 0, 1, .. Wire.Bytes(first[0].Ssrc, 4)] });
        receiver.Take(Other().Where(packet => packet.Picture < 4).Later(2));
        Assert.Equal(64, reception.Count);
    }

    [Fact]
    public void Sender_whose_port_a_router_changes_has_not_restarted()
    {
        Reception received = Wire.Pack(First)
            .Select(packet => packet.Picture < 25 ? packet : packet with { Source = Wire.Address("192.0.2.1:9") })
            .Receive();
        received.AssertWhole(First);
        Assert.Equal(0, received.Counters.SenderRestarts);
    }

    [Theory]
    [InlineData(2u, "192.0.2.1:4000")]
    [InlineData(2u, "192.0.2.66:4000")]
    [InlineData(0x1111_1111u, "192.0.2.66:4000")]
    public void Second_sender_neither_takes_over_nor_corrupts(uint ssrc, string source)
    {
        List<WirePacket> intruder = [.. Other(ssrc, source).Later(0.01)];
        Reception received = Wire.Pack(First).Concat(intruder).Receive();
        received.AssertWhole(First);
        Assert.Equal(intruder.Count, received.Counters.PacketsForeign);
        Assert.Contains($"Ignoring a second sender, {source}", received.Log);
    }

    [Fact]
    public void Second_sender_does_not_slip_in_during_an_outage_of_seconds()
    {
        IEnumerable<WirePacket> paused =
            Wire.Pack(First).Select(packet => packet.Picture < 30 ? packet : new[] { packet }.Later(3).Single());
        paused.Concat(Wire.Pack(Pictures.Make(140, seed: 2)).Select(packet => packet with { Ssrc = 2 }).Later(0.01)).Receive()
            .AssertWhole(First);
    }

    [Fact]
    public void Second_sender_does_not_slip_in_between_the_pictures_of_a_slow_one() => Wire.Pack(First[..6])
        .Select(packet => packet with { Time = 30 * packet.Time })
        .Concat(Other().Later(2.1))
        .Receive()
        .AssertWhole(First[..6]);

    [Fact]
    public void Goodbye_from_another_host_is_ignored()
    {
        IEnumerable<RecordedDatagram> forged = Other(source: "192.0.2.66:1").Later(0.01).Select(packet => packet.ToDatagram())
            .SelectMany(datagram => new[] { datagram with { Payload = [0x81, 203, 0, 1, 0x11, 0x11, 0x11, 0x11] }, datagram });
        Reception.Of(Wire.Pack(First).ToFeed().Datagrams.Concat(forged).ToFeed()).AssertWhole(First);
    }

    [Theory]
    [InlineData("192.0.2.1/32")]
    [InlineData("192.0.2.0/28")]
    public void Source_filter_keeps_out_even_a_sender_that_comes_first(string network) => Reception
        .Of(Other(source: "192.0.2.66:1").Concat(Wire.Pack(First).Later(0.2)).ToFeed(),
            new() { AllowedSources = [IPNetwork.Parse(network)] })
        .AssertWhole(First);

    [Fact]
    public void Junk_before_and_beside_the_feed_is_passed_over()
    {
        Random random = new(1);
        IEnumerable<RecordedDatagram> junk = Enumerable.Range(0, 3000).Select(i => Wire.Pack(First[..1])[0].ToDatagram() with
        {
            Payload = [.. Enumerable.Range(0, random.Next(200)).Select(_ => (byte)random.Next())],
            Time = TimeSpan.FromMilliseconds(i),
        });
        Reception.Of(junk.Concat(Wire.Pack(First).Later(0.5).ToFeed().Datagrams).ToFeed()).AssertWhole(First);
    }

    [Fact]
    public void Joining_in_the_middle_of_a_keyframe_counts_no_loss()
    {
        Reception received = Wire.Pack(First).Skip(3).Receive();
        Assert.Equal([First[0][^1]], received.Units[0].Nals);
        Assert.Equal((60, 0), (received.Count, received.Counters.PacketsLost));
    }

    [Fact]
    public void Feed_without_parameter_sets_gets_a_hint()
    {
        Assert.Contains("--sdp", Wire.Pack(First, nals => Wire.Payloads(nals[^2..])).Receive().Log);
        Assert.DoesNotContain("--sdp", Wire.Pack(First).Receive().Log);
    }

    [Fact]
    public void Encrypted_feed_is_named()
    {
        Random random = new(1);
        AssertRefused("SRTP",
            Wire.Pack(First).Select(packet => packet with { Payload = [.. packet.Payload.Select(_ => (byte)random.Next())] }));
    }

    [Fact]
    public void Interleaved_feed_is_named() =>
        AssertRefused(
            "interleaved", Wire.Pack(First, nals => nals.Select(nal => (byte[])[0x79, 0, 1, .. Wire.Aggregate([nal])[1..]])));

    private static IEnumerable<WirePacket> Other(uint ssrc = 2, string source = "192.0.2.1:4000") => Wire.Pack(Second)
        .Select(packet => packet with { Ssrc = ssrc, Source = Wire.Address(source), Timestamp = packet.Timestamp + 777_000_000 });

    private static void AssertRefused(string cause, IEnumerable<WirePacket> packets) =>
        Assert.Matches($"^192.0.2.1:4000 sends .*{cause}", Assert.Throws<InputException>(packets.Receive).Message);
}
