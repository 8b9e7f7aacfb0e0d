using CsCheck;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtp;

/// <summary>The wait for a picture's last packet. Each picture here is six packets, sent a pause apart.</summary>
public class PictureEndTests
{
    private const int Damaged = 25;

    private static readonly TimeSpan Latency = InputSettings.DefaultLatency;
    private static readonly List<List<byte[]>> Sent = Pictures.Make(40);

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void Last_packet_is_waited_for_from_when_it_was_due(int pause)
    {
        List<WirePacket> packets = Paced(pause);
        TimeSpan deadline = packets.Last(packet => packet.Picture == Damaged).Time + Latency;
        Reception reception = new();
        FeedReceiver receiver = reception.NewReceiver();
        receiver.Take(packets.Without(Damaged, 5).Where(packet => packet.Picture <= Damaged + 1));

        Assert.Equal(deadline, receiver.NextDeadline);
        receiver.AdvanceTo(deadline - TimeSpan.FromTicks(1));
        Assert.Equal(Damaged, reception.Count);
        receiver.AdvanceTo(deadline);
        Assert.Equal((Damaged + 2, 1), (reception.Count, reception.Counters.PacketsLost));
    }

    [Fact]
    public void Gap_that_reaches_into_the_next_picture_gets_the_whole_wait() =>
        AssertWholeWait(Paced(3).Without(Damaged, 5).Without(Damaged + 1, 0));

    [Fact]
    public void First_packet_of_a_picture_gets_the_whole_wait() => AssertWholeWait(Paced(3).Without(Damaged + 1, 0));

    [Fact]
    public void Sender_without_markers_gets_the_whole_wait() =>
        AssertWholeWait(Paced(3).Select(packet => packet with { Marker = false }).ToList().Without(Damaged + 1, 0));

    [Fact]
    public void Sender_that_retransmits_gets_the_whole_wait() => AssertWholeWait(
        Paced(3).Without(Damaged, 5),
        SdpReader.Read("m=video 5004 RTP/AVPF 96\na=rtpmap:96 H264/90000\na=rtcp-fb:96 nack"u8.ToArray(), "test"));

    /// <summary>Few packets are delayed, since jitter all round would hide the sender's pace and keep the whole wait.</summary>
    [Fact]
    public void Any_delay_within_the_latency_gives_the_same_pictures() => Gen.Select(Gen.Int, Gen.Int[0, 4]).Sample(
        (seed, pause) =>
        {
            Random random = new(seed);
            TimeSpan Delay(WirePacket packet) =>
                random.Next(packet.Marker ? 20 : 200) == 0 ? Latency * (1 - (0.5 * random.NextDouble())) * 0.999 : TimeSpan.Zero;
            Paced(pause).Select(packet => packet with { Time = packet.Time + Delay(packet) }).Receive().AssertWhole(Sent);
        },
        seed: "0000000000aa",
        iter: 200,
        threads: 1);

    private static List<WirePacket> Paced(int pause) =>
    [
        .. Wire.Pack(Sent).GroupBy(packet => packet.Picture).SelectMany(picture =>
            picture.Select((packet, place) => packet with { Time = packet.Time + TimeSpan.FromMilliseconds(pause * place) })),
    ];

    private static void AssertWholeWait(IEnumerable<WirePacket> packets, FeedDescription description = null)
    {
        List<WirePacket> arrived = [.. packets.Where(packet => packet.Picture <= Damaged + 1)];
        FeedReceiver receiver = new Reception().NewReceiver(description: description);
        receiver.Take(arrived);

        Assert.Equal(arrived.First(packet => packet.Picture == Damaged + 1).Time + Latency, receiver.NextDeadline);
    }
}
