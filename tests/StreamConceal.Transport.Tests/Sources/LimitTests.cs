using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Sources;

/// <summary>Each flood is far larger than its limit. What the receiver allocates in all bounds what it holds.</summary>
public class LimitTests
{
    private static readonly List<List<byte[]>> Sent = Pictures.Make(10);
    private static readonly List<WirePacket> Clean = Wire.Pack(Sent);

    [Fact]
    public void Unit_that_never_ends_is_cut_at_the_limit_and_the_feed_goes_on()
    {
        Reception reception = new();
        FeedReceiver receiver = reception.NewReceiver();
        receiver.Take(Clean[..3]);
        long allocated = Flood(receiver, Clean[3] with { Payload = [0x7C, 0x05, .. Filler(60_000)] }, 10_000, Number(1003));
        receiver.Take(Clean.Numbered(11_003).Select(packet => packet with { Timestamp = packet.Timestamp + Pictures.Step }));
        Assert.InRange(allocated, 0, 4L * InputLimits.AccessUnitBytes);
        Assert.True(new NalHeader(reception.Units[0].Nals[^1][0]).IsCut);
        Assert.Equal(Sent, reception.Units[^10..].Select(unit => unit.Nals));
        Assert.Contains("larger than the limit of 32 MiB", reception.Log);
    }

    [Fact]
    public void Sei_without_any_picture_does_not_pile_up()
    {
        FeedReceiver receiver = new Reception().NewReceiver();
        receiver.Take(Clean);
        long allocated =
            Flood(receiver, Clean[^1] with { Payload = [0x06, .. Filler(60_000)] }, 10_000, Number(1000 + Clean.Count));
        Assert.InRange(allocated, 0, 3L * InputLimits.AccessUnitBytes);
    }

    [Theory]
    [InlineData(100, InputLimits.ReorderPackets + 1)]
    [InlineData(60_000, 600)]
    public void Gap_is_given_up_early_when_too_much_waits_behind_it(int size, int count)
    {
        Reception reception = new();
        FeedReceiver receiver = reception.NewReceiver(new InputSettings { Latency = TimeSpan.FromHours(1) });
        receiver.Take(Clean);
        Flood(receiver, Clean[^1] with { Payload = [0x1E, .. Filler(size)] }, count, Number(1001 + Clean.Count));
        Assert.Equal(1, reception.Counters.PacketsLost);
        Assert.Null(receiver.NextDeadline);
    }

    [Fact]
    public void Crowd_of_senders_takes_bounded_memory_and_the_feed_goes_on()
    {
        Reception reception = new();
        FeedReceiver receiver = reception.NewReceiver();
        receiver.Take(Clean[..30]);
        const int Count = 100_000;
        Flood(receiver, Clean[29] with { Payload = [0x41, .. Filler(1400)] }, Count, (bytes, i) => bytes[9] =
            (byte)((i / 4000) + 18));

        // The packets still held are counted, not the bytes allocated: those depend on what other tests have left in the
        // shared array pool, and on how much of it was trimmed meanwhile.
        Assert.InRange(Count - reception.Counters.PacketsForeign, 1, InputLimits.Senders * InputLimits.HeldBytesPerSender / 1400);
        receiver.Take(Clean[30..]);
        receiver.Complete();
        reception.AssertWhole(Sent);
        Assert.Equal(Count, reception.Counters.PacketsForeign);
    }

    [Fact]
    public void Steady_feed_with_loss_allocates_nothing_for_a_packet()
    {
        List<RecordedDatagram> feed = Wire.Pack(Pictures.Make(2000)).Where((_, i) => i % 50 != 49).ToFeed().Datagrams;
        (List<RecordedDatagram> warmUp, List<RecordedDatagram> rest) = (feed[..2000], feed[2000..]);
        FeedReceiver receiver = new(new Discard(), new InputSettings(), new ReceptionCounters(), new Reception());
        receiver.Take(warmUp);
        long before = GC.GetAllocatedBytesForCurrentThread();
        receiver.Take(rest);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, rest.Count);
    }

    private static IEnumerable<byte> Filler(int length) => Enumerable.Repeat((byte)0x55, length);

    private static Action<byte[], int> Number(int first) => (bytes, i) =>
        (bytes[2], bytes[3]) = ((byte)((first + i) >> 8), (byte)(first + i));

    private static long Flood(FeedReceiver receiver, WirePacket packet, int count, Action<byte[], int> vary)
    {
        byte[] bytes = packet.ToDatagram().Payload;
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < count; i++)
        {
            vary(bytes, i);
            receiver.OnDatagram(new Datagram(bytes, packet.Time, packet.Source, packet.Destination));
        }

        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private sealed class Discard : IMediaSink
    {
        public void OnVideo(in AccessUnit unit)
        {
        }

        public void OnCaughtUp()
        {
        }

        public void OnAudioFormat(AudioFormat format)
        {
        }

        public void OnAudio(ReadOnlySpan<byte> frame, long timestamp)
        {
        }
    }
}
