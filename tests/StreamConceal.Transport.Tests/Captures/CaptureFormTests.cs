using System.IO.Compression;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Captures;

public sealed class CaptureFormTests : IDisposable
{
    private static readonly List<List<byte[]>> Sent = Pictures.Make(20);
    private static readonly List<WirePacket> Clean = Wire.Pack(Sent);

    private readonly TempFolder folder = new();

    private string Plain => Clean.ToFeed().SaveAs(folder["plain.pcap"]);

    [Theory]
    [InlineData("pcap", false)]
    [InlineData("pcap", true)]
    [InlineData("nsecpcap", false)]
    [InlineData("pcapng", false)]
    [InlineData("pcapng", true)]
    public void Wiresharks_formats_give_the_same_pictures_at_the_same_times(string format, bool isZipped)
    {
        Editcap("-F", "nsecpcap", Plain, folder["ns"]);
        Editcap("-F", format, folder["ns"], folder["feed"]);
        if (isZipped)
        {
            using GZipStream zip = new(File.Create(folder["feed.gz"]), CompressionLevel.Fastest);
            zip.Write(File.ReadAllBytes(folder["feed"]));
        }

        Reception received = Reception.OfFile(folder[isZipped ? "feed.gz" : "feed"]);
        received.AssertWhole(Sent);
        Assert.Equal(
            19 / 30.0, (received.Units[^1].Info.ArrivedAt - received.Units[0].Info.ArrivedAt).TotalSeconds, precision: 5);
    }

    [Theory]
    [InlineData(1, "0000000000000000000000000800", 4)]
    [InlineData(1, "00000000000000000000000088A80001810000020800", 4)]
    [InlineData(1, "00000000000000000000000086DD", 6)]
    [InlineData(113, "00000304000600000000000000000800", 4)]
    [InlineData(276, "86DD000000000001030400060000000000000000", 6)]
    [InlineData(101, "", 4)]
    [InlineData(229, "", 6)]
    [InlineData(0, "02000000", 4)]
    [InlineData(108, "00000018", 6)]
    public void Big_endian_capture_of_any_link_is_read(int link, string header, int version) =>
        Read(link, Clean.SelectMany(packet => Ip(packet, version, 9999))
            .Select(ip => (byte[])[.. Convert.FromHexString(header), .. ip, 0, 0]))
            .AssertWhole(Sent);

    [Theory]
    [InlineData(4)]
    [InlineData(6)]
    public void Ip_fragments_are_joined_in_any_order(int version) =>
        Read(101, Clean.SelectMany(packet => Ip(packet, version, 40).Reverse())).AssertWhole(Sent);

    [Fact]
    public void Datagram_that_lost_a_fragment_is_lost_whole() => Read(
        101, Clean.SelectMany(packet => Ip(packet, 4, 40).Where((_, i) => i != 1 || packet.Sequence % 4 != 3)))
            .AssertNothingIsSpliced(Sent);

    [Fact]
    public void Unrelated_traffic_is_passed_over()
    {
        Random random = new(1);
        IEnumerable<WirePacket> other =
            Enumerable.Range(0, 4000).Select(i => new WirePacket([0x78, .. BitConverter.GetBytes(random.Next())], i / 200)
            {
                Ssrc = (uint)(i % 2 == 0 ? 5 : i),
                Destination = Wire.Address($"192.0.2.9:{(i % 2 == 0 ? 5006 : i + 6000)}"),
            });
        Reception.OfFile(other.Concat(Clean).ToFeed().SaveAs(folder["busy.pcap"])).AssertWhole(Sent);
    }

    [Theory]
    [InlineData(5004)]
    [InlineData(5008)]
    public void Several_streams_are_listed_and_one_can_be_chosen(int port)
    {
        List<List<byte[]>> other = Pictures.Make(10, seed: 2);
        string path = Clean.Concat(
            Wire.Pack(other).Select(packet => packet with { Ssrc = 2, Destination = Wire.Address($"192.0.2.9:{port}") }))
            .ToFeed().SaveAs(folder["two.pcap"]);
        Assert.Equal(
            $"{path} holds 2 video streams; choose one with --stream: "
            + "1 = 192.0.2.1:4000 to 192.0.2.9:5004 (H.264 in RTP, SSRC 0x11111111, "
            + $"124 packets); 2 = 192.0.2.1:4000 to 192.0.2.9:{port} (H.264 in RTP, SSRC 0x00000002, 62 packets)",
            Refusal(path));
        Reception.OfFile(path, new InputSettings { Stream = 1 }).AssertWhole(Sent);
        Reception.OfFile(path, new InputSettings { Stream = 2 }).AssertWhole(other);
    }

    [Fact]
    public void Clock_that_is_set_back_during_the_capture_runs_on()
    {
        DatagramRecording feed =
            new() { Datagrams = [.. Clean[..30].Later(3600).Concat(Clean[30..]).Select(packet => packet.ToDatagram())] };
        List<ReceivedUnit> units = Reception.OfFile(feed.SaveAs(folder["back.pcap"])).Units;
        Assert.Equal(19 / 30.0, (units[^1].Info.ArrivedAt - units[0].Info.ArrivedAt).TotalSeconds, precision: 5);
    }

    [Fact]
    public void Restarted_sender_is_one_stream() => Reception
        .OfFile(Clean.Concat(Clean.Select(packet => packet with { Ssrc = 2 }).Later(1)).ToFeed().SaveAs(folder["again.pcap"]))
        .AssertWhole([.. Sent, .. Sent]);

    [Fact]
    public void Bit_error_that_names_the_sender_before_a_restart_does_not_make_two_streams()
    {
        List<WirePacket> again = [.. Clean.Select(packet => packet with { Ssrc = packet.Ssrc ^ 1 }).Later(2)];
        WirePacket[] strays = [again[50] with { Ssrc = Clean[0].Ssrc, Sequence = 7 }, Clean[20] with { Ssrc = again[0].Ssrc }];
        string path = Clean.Concat(again).Concat(strays).ToFeed().SaveAs(folder["strays.pcap"]);

        Assert.Equal([.. Sent, .. Sent], Reception.OfFile(path).Units.Select(unit => unit.Nals));
    }

    [Fact]
    public void Sdp_gives_a_capture_its_parameter_sets_and_audio()
    {
        File.WriteAllText(folder["a.sdp"],
            "m=video 0 RTP/AVP 96\na=rtpmap:96 H264/90000\na=fmtp:96 sprop-parameter-sets=aMuMsg==\nm=audio 0 RTP/AVP 8");
        WirePacket sound = Clean[50] with { PayloadType = 8, Ssrc = 7, Destination = Wire.Address("192.0.2.9:7000") };
        string path =
            Clean.Where(packet => packet.Payload.Length > 30).Numbered().Append(sound).ToFeed().SaveAs(folder["a.pcap"]);
        Reception received = Reception.OfFile(path, new InputSettings { SdpFile = folder["a.sdp"] });
        Assert.Equal(Pictures.Pps, received.Units[0].Nals[0]);
        Assert.Equal(sound.Payload, Assert.Single(received.Audio).Frame);
    }

    [Theory]
    [InlineData("pcap")]
    [InlineData("pcapng")]
    public void Capture_that_ends_inside_a_packet_gives_all_before_and_a_warning(string format)
    {
        Editcap("-F", format, Plain, folder["feed"]);
        File.WriteAllBytes(folder["feed"], File.ReadAllBytes(folder["feed"])[..^20]);
        Reception received = Reception.OfFile(folder["feed"]);
        Assert.Equal(Sent[..19], received.Units[..^1].Select(unit => unit.Nals));
        Assert.Contains("ends in the middle of a packet", received.Log);
    }

    [Fact]
    public void Record_that_claims_gigabytes_ends_the_capture_with_a_warning()
    {
        File.WriteAllBytes(folder["feed"], [.. File.ReadAllBytes(Plain), .. Enumerable.Repeat((byte)0xEE, 64)]);
        Reception received = Reception.OfFile(folder["feed"]);
        received.AssertWhole(Sent);
        Assert.Contains("a record claims 4008636142 bytes", received.Log);
    }

    [Theory]
    [InlineData(96)]
    [InlineData(128)]
    public void Snap_length_is_named(int length)
    {
        Editcap("-s", length, Plain, folder["cut.pcap"]);
        Assert.Contains($"cut by a snap length of {length} bytes", Refusal(folder["cut.pcap"]));
    }

    [Fact]
    public void Capture_without_h264_is_named() =>
        Assert.Contains("holds no H.264", Refusal(Wire.Chop(new byte[999], 100).SaveAs(folder["none.pcap"])));

    [Fact]
    public void Unknown_link_is_named() =>
        Assert.Contains("link type 127", Assert.Throws<InputException>(() => Read(127, [[1]])).Message);

    public void Dispose() => folder.Dispose();

    private static void Editcap(params object[] arguments) => ChildProcess.Run("editcap", arguments).EnsureSuccess();

    private static string Refusal(string path) => Assert.Throws<InputException>(() => Reception.OfFile(path)).Message;

    private static IEnumerable<byte[]> Ip(WirePacket packet, int version, int fragmentSize)
    {
        RecordedDatagram datagram = packet.ToDatagram();
        byte[] udp = [0, 9, 0x13, 0x8C, .. Wire.Bytes(8 + datagram.Payload.Length, 2), 0, 0, .. datagram.Payload];
        foreach ((int index, byte[] part) in udp.Chunk(fragmentSize).Index())
        {
            int offset = index * fragmentSize;
            int more = offset + part.Length < udp.Length ? 1 : 0;
            yield return version == 4
                ? [0x45, 0, .. Wire.Bytes(20 + part.Length, 2), .. Wire.Bytes(packet.Sequence, 2),
                    .. Wire.Bytes((more << 13) | (offset / 8), 2),
                    64, 17, .. new byte[10], .. part]
                : [0x60, 0, 0, 0, .. Wire.Bytes(8 + part.Length, 2), 44, 64, .. new byte[32], 17, 0,
                    .. Wire.Bytes(offset | more, 2),
                    .. Wire.Bytes(packet.Sequence, 4), .. part];
        }
    }

    private Reception Read(int link, IEnumerable<byte[]> frames)
    {
        File.WriteAllBytes(folder["made.pcap"], [
            0xA1, 0xB2, 0xC3, 0xD4, 0, 2, 0, 4, .. new byte[12], .. Wire.Bytes(link, 4),
            .. frames.SelectMany(
                frame => (byte[])[.. new byte[8], .. Wire.Bytes(frame.Length, 4), .. Wire.Bytes(frame.Length, 4), .. frame])]);
        return Reception.OfFile(folder["made.pcap"]);
    }
}
