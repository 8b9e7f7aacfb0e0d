using System.Buffers.Binary;
using System.Text;
using CsCheck;
using StreamConceal.Testing;
using StreamConceal.Transport.Fec;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Recovery;

public sealed class FecTests : IDisposable
{
    private static readonly List<List<byte[]>> Sent = Pictures.Make(60);
    private static readonly List<WirePacket> Clean = Wire.Pack(Sent).Numbered(65_400);
    private static readonly InputSettings Patient = new() { Latency = TimeSpan.FromSeconds(5) };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Whatever_rows_and_columns_can_rebuild_comes_out_exact() =>
        Gen.Select(Gen.Int, Gen.Int[2, 8], Gen.Int[4, 8], Gen.Int[1, 25]).Sample(
        (seed, columns, rows, percent) =>
        {
            Random random = new(seed);
            List<RecordedDatagram> kept = [.. Clean.ToFeed().Through($"fec={columns}x{rows}").Datagrams
                .Where(datagram => Place(datagram, 2) is 0 or 371 && IsMedia(datagram) || random.Next(100) >= percent)];
            HashSet<int> missing =
                [.. Enumerable.Range(0, Clean.Count).Except(kept.Where(IsMedia).Select(media => Place(media, 2)))];
            int lost = missing.Count;
            List<int[]> groups = [.. kept.Where(datagram => !IsMedia(datagram)).Select(fec =>
                Enumerable.Range(0, fec.Payload[26]).Select(i => Place(fec, 12) + (i * fec.Payload[25])).ToArray())];
            while (groups.Find(group => group.Count(missing.Contains) == 1) is { } solvable)
            {
                missing.ExceptWith(solvable);
            }

            Reception received = Reception.Of(kept.ToFeed(), Patient);

            Assert.Equal(
                (lost - missing.Count, 0), (received.Counters.PacketsRecoveredByFec, received.Counters.PacketsMismatched));
            Assert.Equal(
                Reception.Of(Clean.Where((_, i) => !missing.Contains(i)).ToFeed(), Patient).Units.Select(unit => unit.Nals),
                received.Units.Select(unit => unit.Nals));
        },
        seed: "0000000000aa",
        iter: 60,
        threads: 1);

    [Fact]
    public void A_packet_that_its_fec_overtakes_is_neither_recovered_nor_a_duplicate()
    {
        Reception received = Reception.Of(Clean.ToFeed().Through("fec=4x4,delay=20ms,jitter=20ms"), Patient);

        received.AssertWhole(Sent);
        Assert.Equal((0, 0), (received.Counters.PacketsRecoveredByFec, received.Counters.PacketsDuplicated));
    }

    [Theory]
    [InlineData("5x5")]
    [InlineData("ulp:3")]
    public void Fec_in_a_capture_is_found_and_is_no_stream_of_its_own(string scheme)
    {
        // These numbers start with the byte of a slice's header.
        DatagramRecording feed = Wire.Pack(Sent).Numbered(0x4100).ToFeed().Through($"fec={scheme}");
        int lost = feed.Datagrams.RemoveAll(datagram => IsMedia(datagram) && datagram.Payload[12] != 122
            && datagram.Payload[3] % 32 == 20);

        Reception received = Reception.OfFile(feed.SaveAs(folder["a.pcap"]));

        received.AssertWhole(Sent);
        Assert.Equal((lost, 0), (received.Counters.PacketsRecoveredByFec, received.Counters.PacketsForeign));
        Assert.InRange(lost, 10, 20);
    }

    [Fact]
    public void Column_that_comes_after_the_wait_revises_the_pictures()
    {
        DatagramRecording feed = Clean.ToFeed().Through("fec=10x10");
        feed.Datagrams.RemoveAll(datagram => IsMedia(datagram) && Place(datagram, 2) is >= 110 and < 118);

        Reception received = Reception.Of(feed);

        Assert.Equal((8, 8), (received.Counters.PacketsLost, received.Counters.PacketsUsedLate));
        Assert.Equal(Sent, received.Revised.Select(unit => unit.Nals));
    }

    [Fact]
    public void Fec_that_starts_long_after_its_video_is_used_too()
    {
        List<List<byte[]>> pictures = Pictures.Make(120);
        DatagramRecording feed = Wire.Pack(pictures).ToFeed().Through("fec=5x5");
        feed.Datagrams.RemoveAll(datagram => IsMedia(datagram) ? Place(datagram, 2) == 1136 + 600
            : datagram.Time.TotalSeconds < 2);

        Reception received = Reception.Of(feed);

        received.AssertWhole(pictures);
        Assert.Equal((1, 0), (received.Counters.PacketsRecoveredByFec, received.Counters.PacketsMismatched));
    }

    [Theory]
    [InlineData(65_400)]
    [InlineData(20_000)]
    public void Fec_of_another_stream_is_counted_named_and_ignored(int firstSequence)
    {
        List<WirePacket> lossy = [.. Clean.Where((_, i) => i % 30 != 29)];
        RecordedDatagram[] foreign = [.. Wire.Pack(Pictures.Make(60, seed: 2)).Numbered(firstSequence).ToFeed().Through("fec=5x5")
            .Datagrams.Where(datagram => !IsMedia(datagram))];

        Reception received = Reception.Of(lossy.ToFeed().Datagrams.Concat(foreign).ToFeed());

        Assert.Equal(lossy.Receive().Units.Select(unit => unit.Nals), received.Revised.Select(unit => unit.Nals));
        Assert.InRange(received.Counters.PacketsMismatched, foreign.Length * 3 / 4, foreign.Length);
        Assert.Single(received.Log.Split('\n'), line => line.Contains("The FEC does not fit the video from 192.0.2.1:4000"));
    }

    [Fact]
    public void Sdp_names_red_its_retransmissions_and_the_ports_of_fec()
    {
        FeedDescription description = SdpReader.Read(
            Encoding.ASCII.GetBytes(
                "m=video 5004 RTP/AVPF 123 96 122 124\na=rtpmap:96 H264/90000\n"
                + "a=rtpmap:123 red/90000\na=rtpmap:122 ulpfec/90000\n"
                + "a=rtpmap:124 rtx/90000\na=fmtp:124 apt=123\n"
                + "m=application 7000 RTP/AVP 110\na=rtpmap:110 1d-interleaved-parityfec/90000"),
            "test");
        DatagramRecording joined = Clean.ToFeed().Through("fec=ulp:3");
        joined.Datagrams.RemoveAll(datagram => datagram.Time == TimeSpan.Zero);

        Assert.Equal((7000, 123), (Assert.Single(description.Fec).Port, description.RetransmittedType(5004, 124)));
        Reception.Of(joined, description: description).AssertWhole(Sent[1..]);
    }

    [Fact]
    public void Any_packet_is_rebuilt_from_the_rest_of_its_group_in_either_format() =>
        Gen.Select(Gen.Byte.Array[13, 80].Array[1, 16], Gen.UShort, Gen.Bool).Sample(
        (packets, first, isUlp) =>
        {
            Parity parity = new();
            foreach ((int index, byte[] packet) in packets.Index())
            {
                packet[0] = (byte)(0x80 | (packet[0] & 0x3F));
                BinaryPrimitives.WriteUInt16BigEndian(packet.AsSpan(2), (ushort)(first + index));
                parity.Add(packet);
            }

            byte[] bytes = new byte[200];
            FecPacket made = new(new FecGroup(first, 1, packets.Length), parity.Fields, parity.Payload);
            FecPacket read;
            Assert.True(isUlp
                ? FecPacket.TryParseUlp(bytes.AsSpan(0, made.WriteUlp(bytes)), out read)
                : FecPacket.TryParseSmpte2022(bytes.AsSpan(0, made.WriteSmpte2022(default, isRow: true, bytes)), out read));
            parity.Reset(read.Fields, read.Payload);
            Array.ForEach(packets[1..], packet => parity.Add(packet));

            Assert.Equal(
                packets[0], parity.ToPacket(first, BinaryPrimitives.ReadUInt32BigEndian(packets[0].AsSpan(8))).ToArray());
            Assert.True(read.Group.Contains((ushort)(first + packets.Length - 1)));
            Assert.False(read.Group.Contains((ushort)(first + packets.Length)));
        },
        seed: "0000000000aa",
        iter: 300,
        threads: 1);

    private static bool IsMedia(RecordedDatagram datagram) => datagram.Destination.Port == 5004;

    /// <summary>The place in <see cref="Clean"/> of the sequence number that stands at an offset.</summary>
    private static int Place(RecordedDatagram datagram, int offset) =>
        (ushort)(BinaryPrimitives.ReadUInt16BigEndian(datagram.Payload.AsSpan(offset)) - 65_400);
}
