using System.Buffers.Binary;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Impairment.Tests;

public class AimedLossTests
{
    private static readonly byte[] Sets = [0, 0, 1, 0x67, 66, 0, 30, 0, 0, 1, 0x68, 0xCE];

    /// <summary>Packets 0 and 8 are parameter sets, 1 to 3 and 9 to 11 are keyframes, and each other frame has two.</summary>
    private static readonly byte[][] Frames =
        [[.. Sets, .. Slice(0x65, 3)], Slice(0x41, 2), Slice(0x01, 2), [.. Sets, .. Slice(0x65, 3)], Slice(0x41, 2)];

    private static readonly byte[] H265Sets = [0, 0, 1, 0x40, 1, 12, 0, 0, 1, 0x42, 1, 1, 0, 0, 1, 0x44, 1, 0xC1];

    /// <summary>The same, with an IDR and a CRA as the keyframes.</summary>
    private static readonly byte[][] H265Frames =
    [
        [.. H265Sets, .. H265Slice(19, 3)], H265Slice(1, 2), H265Slice(0, 2), [.. H265Sets, .. H265Slice(21, 3)], H265Slice(8, 2),
    ];

    [Theory]
    [InlineData("drop=keyframes", new[] { 1, 2, 3, 9, 10, 11 })]
    [InlineData("drop=parameter-sets", new[] { 0, 8 })]
    [InlineData("drop=first-packet", new[] { 0, 4, 6, 8, 12 })]
    [InlineData("drop=last-packet,parameter-sets", new[] { 0, 3, 5, 7, 8, 11, 13 })]
    [InlineData("drop-frames=1,3-4", new[] { 4, 5, 8, 9, 10, 11, 12, 13 })]
    public void Exactly_the_packets_aimed_at_are_lost(string network, int[] lost)
    {
        IEnumerable<int> Lost(DatagramRecording sent) => Enumerable.Range(0, 14).Except(sent.Through(network).Datagrams
            .Select(datagram => (int)BinaryPrimitives.ReadUInt16BigEndian(datagram.Payload.AsSpan(2))));

        Assert.Equal(lost, Lost(Send(Frames)));
        Assert.Equal(lost, Lost(Send(H265Frames, VideoCodec.H265)));
    }

    [Fact]
    public void A_share_of_a_role_is_lost_at_that_rate()
    {
        DatagramRecording sent = Send([.. Enumerable.Repeat(Slice(0x65, 4), 250_000)]);

        Assert.InRange(sent.Datagrams.Count - sent.Through("drop=keyframes:20%").Datagrams.Count, 190_000, 210_000);
    }

    [Theory]
    [InlineData(97, new byte[] { 0x00, 0x10, 0x05, 0x38, 0x21 })]
    [InlineData(111, new byte[] { 0x78, 0x85, 0x12, 0x99, 0x42 })]
    [InlineData(0, new byte[] { 0x65, 0x65, 0x65, 0x65 })]
    public void Audio_in_the_same_feed_is_not_hit(byte payloadType, byte[] payload)
    {
        DatagramRecording sent = Send(Frames);
        RecordedDatagram audio =
            sent.Datagrams[0] with { Payload = [0x80, (byte)(0x80 | payloadType), .. new byte[10], .. payload] };
        sent.Datagrams.Insert(5, audio);
        sent.Datagrams.Insert(0, audio);

        Assert.Equal(
            [audio.Payload, audio.Payload], sent.Through("drop-frames=0-4").Datagrams.Select(datagram => datagram.Payload));
    }

    private static byte[] Slice(byte header, int packets) => [0, 0, 1, header, .. Enumerable.Repeat((byte)7, 18 * packets)];

    private static byte[] H265Slice(int type, int packets) =>
        [0, 0, 1, (byte)(type << 1), 1, .. Enumerable.Repeat((byte)7, 17 * packets)];

    private static DatagramRecording Send(byte[][] frames, VideoCodec codec = VideoCodec.H264)
    {
        DatagramRecording sent = new();
        RtpPacketizer packetizer = new(new RtpSenderSettings { MaxPayload = 20, Codec = codec }, sent);
        foreach ((int index, byte[] frame) in frames.Index())
        {
            packetizer.Send(frame, index * 3000L, index * TestFeed.FrameInterval);
        }

        return sent;
    }
}
