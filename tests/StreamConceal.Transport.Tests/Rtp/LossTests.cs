using CsCheck;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtp;

/// <summary>Each picture here is two slices of three fragments each.</summary>
public class LossTests
{
    private static readonly List<List<byte[]>> Sent = Pictures.Make(20);
    private static readonly List<WirePacket> Clean = Wire.Pack(Sent);

    [Fact]
    public void Cut_slice_keeps_its_start_and_never_what_follows_the_gap()
    {
        ReceivedUnit unit = Clean.Without(5, 1).Receive().Units[5];
        Assert.Equal([[0x41 | NalInfo.CutBit, .. Sent[5][0][1..101]], Sent[5][1]], unit.Nals);
        Assert.Equal((1, 0, 0), Losses(unit));
    }

    [Fact]
    public void Lost_tail_is_counted_with_the_next_picture_and_hides_none()
    {
        Reception received = Clean.Without(5, 5).Receive();
        Assert.True(new NalHeader(received.Units[5].Nals[1][0]).IsCut);
        Assert.Equal([(0, 0, 0), (1, 0, 0)], received.Units[5..7].Select(Losses));
    }

    [Fact]
    public void Lost_head_leaves_the_header_that_later_fragments_repeat()
    {
        ReceivedUnit unit = Clean.Without(5, 0).Receive().Units[5];
        Assert.Equal([Sent[5][1]], unit.Nals);
        Assert.Equal((1, 0, 0x41), Losses(unit));
    }

    [Fact]
    public void Picture_of_which_only_a_later_fragment_came_is_still_delivered()
    {
        ReceivedUnit unit = Clean.Without(10, 0, 1, 2, 3, 4, 5, 6).Receive().Units[10];
        Assert.Empty(unit.Nals);
        Assert.Equal((7, 6, 0x65), Losses(unit));
        Assert.Equal(10 * Pictures.Step, unit.Info.Timestamp);
    }

    [Fact]
    public void Picture_lost_whole_shows_in_the_next_one() =>
        Assert.Equal((6, 6, 0), Losses(Clean.Where(packet => packet.Picture != 5).Receive().Units[5]));

    [Fact]
    public void Known_tail_and_head_are_not_counted_as_pictures() =>
        Assert.Equal((6, 4, 0), Losses(Clean.Without(5, 3, 4, 5).Without(6, 0, 1, 2).Receive().Units[6]));

    [Fact]
    public void Cut_parameter_set_is_dropped() => Assert.Equal(
        Sent[10][1..], Wire.Pack(Sent, nals => Wire.Payloads(nals, 10)).Without(10, 1).Receive().Units[10].Nals);

    [Fact]
    public void Feed_that_ends_inside_a_slice_marks_it_as_cut() =>
        Assert.True(new NalHeader(Clean.SkipLast(1).Receive().Units[^1].Nals[1][0]).IsCut);

    [Theory]
    [InlineData("7C")]
    [InlineData("7800FF41")]
    [InlineData("790001000241FF")]
    public void Malformed_payload_is_counted_and_treated_as_a_loss(string payload)
    {
        WirePacket victim = Clean.Where(packet => packet.Picture == 5).ElementAt(1);
        Reception received = Clean.Select(packet => packet == victim
            ? packet with { Payload = Convert.FromHexString(payload) } : packet).Receive();
        Assert.Equal((1, 20, 1), (received.Counters.PacketsMalformed, received.Count, received.Units[5].Info.PacketsLost));
        Assert.All(received.Units[5].Nals,
            nal => Assert.Contains(Sent[5], whole => nal.Length > 1 && whole.AsSpan(1).StartsWith(nal.AsSpan(1))));
        Assert.True(new NalHeader(received.Units[5].Nals[0][0]).IsCut);
    }

    [Fact]
    public void Truncated_aggregate_keeps_its_parameter_sets_and_the_start_of_its_slice()
    {
        Reception received = Wire.Pack(Sent, nals => [Wire.Aggregate(nals)[..^(nals == Sent[10] ? 50 : 0)]]).Receive();
        Assert.Equal([.. Sent[10][..3], [0x65 | NalInfo.CutBit, .. Sent[10][3][1..^50]]], received.Units[10].Nals);
        Assert.Equal((1, 0), (received.Counters.PacketsMalformed, received.Units[11].Info.MaxPicturesLostBefore));
    }

    [Fact]
    public void Run_of_a_thousand_lost_packets_is_a_loss_and_no_restart()
    {
        Reception received = Wire.Pack(Pictures.Make(200)).Where(packet => packet.Sequence is < 1100 or >= 2100).Receive();
        Assert.Equal((1000, 0), (received.Counters.PacketsLost, received.Counters.SenderRestarts));
        Assert.Equal(199 * Pictures.Step, received.Timestamps.Last());
    }

    [Fact]
    public void Outage_beyond_three_thousand_packets_is_a_loss_if_the_clock_agrees()
    {
        Reception received = Wire.Pack(Pictures.Make(1000)).Where(packet => packet.Sequence is < 1100 or >= 6100).Receive();
        Assert.Equal((5000, 0), (received.Counters.PacketsLost, received.Counters.SenderRestarts));
        Assert.Equal(999 * Pictures.Step, received.Timestamps.Last());
    }

    [Fact]
    public void Picture_is_delivered_with_its_last_packet_once_markers_have_proved_true()
    {
        Reception reception = new();
        reception.NewReceiver().Take(Clean.Where(packet => packet.Picture <= 5));
        Assert.Equal(6, reception.Count);
        Assert.Equal([1, 2, 3, 4, 5, 6], reception.CatchUps);
    }

    [Fact]
    public void Gap_is_waited_for_exactly_as_long_as_the_latency()
    {
        Reception reception = new();
        FeedReceiver receiver = reception.NewReceiver(new InputSettings { Latency = TimeSpan.FromMilliseconds(80) });
        receiver.Take(Clean.Without(5, 1).Where(packet => packet.Picture <= 7));
        TimeSpan deadline = Clean.First(packet => packet.Picture == 5).Time + TimeSpan.FromMilliseconds(80);
        Assert.Equal(deadline, receiver.NextDeadline);
        receiver.AdvanceTo(deadline - TimeSpan.FromTicks(1));
        Assert.Equal(5, reception.Count);
        receiver.AdvanceTo(deadline);
        Assert.Equal([5, 8], reception.CatchUps[^2..]);
        Assert.Null(receiver.NextDeadline);
    }

    [Fact]
    public void Late_and_duplicated_packets_are_told_apart()
    {
        ReceptionCounters counters =
            Clean.Where(packet => packet != Clean[30]).Concat(Clean[30..32].Later(0.2)).Receive().Counters;
        Assert.Equal((1, 1, 1), (counters.PacketsLost, counters.PacketsLate, counters.PacketsDuplicated));
    }

    [Theory]
    [InlineData(64)]
    [InlineData(2048)]
    [InlineData(16_384)]
    [InlineData(-4096)]
    public void Corrupt_sequence_number_costs_no_other_packet(int error) =>
        Clean.Append(Clean[30] with { Sequence = Clean[30].Sequence + error }).Receive().AssertWhole(Sent);

    [Theory]
    [InlineData(0)]
    [InlineData(50)]
    public void Corrupt_sequence_numbers_amid_loss_make_no_other_packet_late(int latency)
    {
        Reception received = Reception.Of(
            Clean.Select((packet, i) => i % 9 == 8 ? packet with { Sequence = packet.Sequence + (64 << (i % 6)) } : packet)
                .ToFeed(),
            new InputSettings { Latency = TimeSpan.FromMilliseconds(latency) });
        Assert.Equal((20, 13, 0), (received.Count, received.Counters.PacketsLost, received.Counters.PacketsLate));
    }

    [Fact]
    public void Corrupt_payload_type_in_the_first_packet_is_not_kept()
    {
        Reception received = Clean.Select((packet, i) => i == 0 ? packet with { PayloadType = 100 } : packet).Receive();
        Assert.Equal(Sent[1..], received.Units[1..].Select(unit => unit.Nals));
    }

    [Fact]
    public void Fragment_with_a_corrupt_payload_type_cuts_its_slice() => Assert.Equal(
        Clean.Without(5, 1).Receive().Units[5].Nals,
        Clean.Select((packet, i) => i == 33 ? packet with { PayloadType = 100 } : packet).Receive().Units[5].Nals);

    [Fact]
    public void Any_order_within_the_latency_gives_the_same_pictures() => Gen.Int.Sample(
        seed =>
        {
            Random random = new(seed);
            Clean.Concat(Clean.Where(_ => random.Next(10) == 0))
                .Select(packet => packet with { Time = packet.Time + TimeSpan.FromMilliseconds(49 * random.NextDouble()) })
                .Receive()
                .AssertWhole(Sent);
        },
        seed: "0000000000aa",
        iter: 200,
        threads: 1);

    [Fact]
    public void Any_loss_is_accounted_for_and_nothing_is_spliced() => Gen.Select(Gen.Int, Gen.Int[1, 50]).Sample(
        (seed, percent) =>
        {
            Random random = new(seed);
            List<WirePacket> kept = [.. Clean.Where(packet => packet.Picture is 0 or 19 || random.Next(100) >= percent)];
            Reception received = kept.Receive();
            Assert.Equal(Clean.Count - kept.Count, received.Counters.PacketsLost);
            Assert.Equal(Clean.Count - kept.Count, received.Units.Sum(unit => unit.Info.PacketsLost));
            int previous = -1;
            foreach (ReceivedUnit unit in received.Units)
            {
                int index = (int)(unit.Info.Timestamp!.Value / Pictures.Step);
                Assert.InRange(index - previous - 1, 0, unit.Info.MaxPicturesLostBefore);
                Assert.All(unit.Slices, slice => Assert.Contains(Sent[index], nal => Reception.IsOf(slice, nal)));
                previous = index;
            }

            Assert.Equal(
                kept.Where(packet => packet.Payload.Length > 30).DistinctBy(packet => packet.Picture).Count(), received.Count);
        },
        seed: "0000000000aa",
        iter: 300,
        threads: 1);

    [Fact]
    public void Packetizing_then_depacketizing_is_the_identity() =>
        Gen.Select(Gen.Int[1, 8], Gen.Int[3, 3000], Gen.Int[32, 1500], Gen.UShort).Sample(
        (slices, length, payload, first) =>
        {
            List<List<byte[]>> pictures = Pictures.Make(12, slices, length);
            DatagramRecording feed = new();
            RtpPacketizer packetizer = new(new RtpSenderSettings { MaxPayload = payload, FirstSequenceNumber = first }, feed);
            foreach ((int index, List<byte[]> picture) in pictures.Index())
            {
                packetizer.Send(Pictures.AnnexB(picture), index * Pictures.Step, TimeSpan.FromSeconds(index / 30.0));
            }

            Reception.Of(feed).AssertWhole(pictures);
        },
        seed: "0000000000aa",
        iter: 60,
        threads: 1);

    private static (int, int, int) Losses(ReceivedUnit unit) =>
        (unit.Info.PacketsLost, unit.Info.MaxPicturesLostBefore, unit.Info.HeadlessSliceHeader);
}
