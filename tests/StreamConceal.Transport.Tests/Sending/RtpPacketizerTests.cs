using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Transport.Tests.Sending;

public class RtpPacketizerTests
{
    private static readonly byte[] Picture =
        Convert.FromHexString("00000167AABB00000168CC00000165010203040506070809100000000106FF");

    [Theory]
    [InlineData(11, "78000367AABB000268CC 6501020304050607080910 06FF")]
    [InlineData(10, "78000367AABB000268CC 7C850102030405060708 7C450910 06FF")]
    [InlineData(7, "78000367AABB 78000268CC 7C850102030405 7C450607080910 06FF")]
    public void Units_are_aggregated_sent_alone_or_fragmented_to_fit(int maxPayload, string payloads) =>
        Assert.Equal(payloads, string.Join(' ', Send(new() { MaxPayload = maxPayload }).Select(packet => packet.Payload)));

    [Fact]
    public void Counters_wrap_and_only_the_last_packet_has_the_marker()
    {
        RtpSenderSettings sender =
            new() { MaxPayload = 11, Ssrc = 7, FirstSequenceNumber = 65_535, TimestampOffset = uint.MaxValue };

        Assert.Equal(
            [new(96, false, 65_535, 2999, 7), new(96, false, 0, 2999, 7), new RtpHeader(96, true, 1, 2999, 7)],
            Send(sender).Select(packet => packet.Header));
    }

    private static IEnumerable<(RtpHeader Header, string Payload)> Send(RtpSenderSettings sender)
    {
        DatagramRecording sent = new();
        new RtpPacketizer(sender, sent).Send(Picture, 3000, TimeSpan.Zero);
        return sent.Datagrams.Select(datagram => RtpPacket.TryParse(datagram.Payload, out RtpPacket packet)
            ? (packet.Header, Convert.ToHexString(packet.Payload))
            : throw new InvalidDataException("Not an RTP packet."));
    }
}
