using System.Text;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream.H264;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtp;

/// <summary>What real cameras send. Each must give the pictures of a clean feed, with no loss counted.</summary>
public class SenderQuirkTests
{
    private static readonly List<List<byte[]>> Sent = Pictures.Make(25);
    private static readonly List<WirePacket> Clean = Wire.Pack(Sent);
    private static readonly string Sprop = $"{Convert.ToBase64String(Pictures.Sps)},{Convert.ToBase64String(Pictures.Pps)}";

    [Fact]
    public void Packets_that_a_fec_decoder_rebuilt_with_ssrc_zero_are_the_senders()
    {
        List<List<byte[]>> pictures = Pictures.Make(30);
        using TempFolder folder = new();
        string capture = Wire.Pack(pictures).Select((packet, i) => i % 31 == 0 && i > 0 ? packet with { Ssrc = 0 } : packet)
            .ToFeed().SaveAs(folder["a.pcap"]);

        Reception received = Reception.OfFile(capture);

        received.AssertWhole(pictures);
        Assert.Equal(0, received.Counters.PacketsForeign);
    }

    [Fact]
    public void Audio_that_shares_the_sequence_numbers_is_no_loss()
    {
        List<List<byte[]>> pictures = Pictures.Make(30);
        IEnumerable<WirePacket> audio = Enumerable.Range(0, 45).Select(i =>
            new WirePacket(
                new byte[160], 0)
            { PayloadType = 0, Timestamp = (uint)(160 * i), Time = TimeSpan.FromSeconds(i / 50.0) });
        FeedDescription description =
            SdpReader.Read("m=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000\nm=audio 5004 RTP/AVP 0"u8, "test");

        Reception received = Reception.Of(
            Wire.Pack(pictures).Concat(audio).OrderBy(packet => packet.Time).Numbered().ToFeed(), description: description);

        received.AssertWhole(pictures);
        Assert.Equal(45, received.Audio.Count);
    }

    [Fact]
    public void Clean_feed_arrives_unit_for_unit() => Assert.Equal(Sent, AssertSame(Clean).Units.Select(unit => unit.Nals));

    [Fact]
    public void No_marker_bit_at_all() => AssertSame(Clean.Select(packet => packet with { Marker = false }));

    [Fact]
    public void Marker_on_every_nal_unit() =>
        AssertSame(Clean.Select(packet => packet with { Marker = !IsFragment(packet) || (packet.Payload[1] & 0x40) != 0 }));

    [Fact]
    public void Marker_on_every_packet() => AssertSame(Clean.Select(packet => packet with { Marker = true }));

    [Fact]
    public void Marker_on_parameter_sets_and_sei() => AssertSame(
        Wire.Pack(Sent, nals => Wire.Payloads([Pictures.Sei, .. nals]))
            .Select(packet => packet with { Marker = packet.Marker || !IsFragment(packet) }));

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Parameter_sets_with_the_previous_timestamp_go_with_the_next_picture(bool hasMarkers)
    {
        Reception received = AssertSame(Clean.Select(packet => packet with
        {
            Timestamp = packet.Timestamp - (IsFragment(packet) ? 0u : Pictures.Step),
            Marker = packet.Marker && hasMarkers,
        }), origin: null);
        Assert.Equal(Sent, received.Units.Select(unit => unit.Nals));
    }

    [Fact]
    public void Access_units_holding_only_sei() => AssertSame(Clean
        .SelectMany(packet => packet.Marker
            ? [packet, packet with { Payload = Pictures.Sei, Timestamp = packet.Timestamp + 1 }] : new[] { packet })
        .Numbered());

    [Fact]
    public void Parameter_set_between_the_slices_of_a_picture() =>
        AssertSame(Wire.Pack(Sent, nals => Wire.Payloads([.. nals[..^1], Pictures.Pps, nals[^1]])));

    [Fact]
    public void Start_and_end_bit_in_one_fragment() =>
        AssertSame(Wire.Pack(Sent, nals => nals.SelectMany(nal => Wire.Fragments(nal, 999))));

    [Fact]
    public void Empty_fragment() => AssertSame(Clean
        .SelectMany(packet => IsFirstFragment(packet) ? [packet, packet with { Payload = [0x7C, 0x01] }] : new[] { packet })
        .Numbered());

    [Fact]
    public void Reserved_bit_set_in_fragments() => AssertSame(ChangeFragmentHeaders(header => header | 0x20));

    [Fact]
    public void Nal_type_changing_between_fragments() =>
        AssertSame(ChangeFragmentHeaders(header => header >= 0x80 ? header : header ^ 4));

    [Fact]
    public void Fragments_without_an_end_bit() =>
        AssertSame(ChangeFragmentHeaders(header => header & ~0x40).SkipLast(1).Append(Clean[^1]));

    [Fact]
    public void Fragments_although_the_sdp_says_mode_0() =>
        Reception.Of(Clean.ToFeed(), description: Describe("packetization-mode=0")).AssertWhole(Sent);

    [Fact]
    public void Start_code_before_each_payload() =>
        AssertSame(Wire.Pack(Sent, nals => nals.Select(nal => Pictures.AnnexB([nal]))));

    [Fact]
    public void Several_nal_units_in_one_payload() => AssertSame(Wire.Pack(Sent, nals => [Pictures.AnnexB(nals)[4..]]));

    [Theory]
    [InlineData(23)]
    [InlineData(24)]
    [InlineData(251)]
    [InlineData(252)]
    public void Start_codes_across_fragments(int size) =>
        AssertSame(Wire.Pack(Sent, nals => Wire.Fragments(Pictures.AnnexB(nals)[4..], size)));

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void Aggregate_padded_with_zeros(int zeros) =>
        AssertSame(Wire.Pack(Sent, nals => [[.. Wire.Aggregate(nals), .. new byte[zeros]]]));

    [Theory]
    [InlineData(2000)]
    [InlineData(60_000)]
    public void Large_datagrams(int size)
    {
        List<List<byte[]>> large = Pictures.Make(4, sliceLength: 70_000);
        Wire.Pack(large, nals => Wire.Payloads(nals, size)).Receive().AssertWhole(large);
    }

    [Fact]
    public void Padding() =>
        AssertSame(Clean.Select(packet => packet with { Flags = 0x20, Payload = [.. packet.Payload, 9, 9, 3] }));

    [Fact]
    public void Packets_that_are_only_padding() =>
        AssertSame(Clean.SelectMany(
            packet => new[] { packet, packet with { Flags = 0x20, Payload = [0, 0, 0, 4], Marker = false } }).Numbered());

    [Fact]
    public void Header_extension_and_contributing_sources() => AssertSame(
        Clean.Select(
            packet => packet with { Flags = 0x12, Payload = [.. new byte[8], 0xBE, 0xDE, 0, 1, 1, 2, 3, 4, .. packet.Payload] }));

    [Fact]
    public void Rtcp_on_the_same_port()
    {
        Reception received = Reception.Of(Clean.Select(packet => packet.ToDatagram())
            .SelectMany(datagram => new[] { datagram with { Payload = Wire.SenderReport(Clean[0].Ssrc, 1, 0) }, datagram })
            .ToFeed());
        received.AssertWhole(Sent);
        Assert.Equal((0, 0), (received.Counters.PacketsMalformed, received.Counters.PacketsForeign));
    }

    [Fact]
    public void Another_payload_type_in_the_same_sequence() => AssertSame(Clean
        .SelectMany(packet => new[] { packet, packet with { PayloadType = 107, Payload = "event"u8.ToArray(), Timestamp = 77 } })
        .Numbered());

    [Theory]
    [InlineData("{0}")]
    [InlineData("AAAAAWdCwAvZAsTsBEAAAAMAQAAADwPFCpI=,AAAAAWjLjLI=")]
    [InlineData("Z0LAC9kCxOwEQAAAAwBAAAAPA8UKkgAAAAE=,aMuMsgAAAAE=")]
    [InlineData("Z0LAC9kCxOwEQAAAAwBAAAAPA8UKkg,aMuMsg,")]
    public void Parameter_sets_only_in_the_sdp_go_before_the_first_picture(string sets)
    {
        Reception received = Reception.Of(
            Clean.Where(IsFragment).Numbered().ToFeed(),
            description: Describe($"sprop-parameter-sets={sets.Replace("{0}", Sprop)}"));
        received.AssertWhole(Sent);
        Assert.Equal(Sent[0], received.Units[0].Nals);
    }

    [Theory]
    [InlineData("")]
    [InlineData(",")]
    [InlineData("not*base64")]
    [InlineData("AAAA,//8=")]
    public void Empty_or_invalid_parameter_sets_in_the_sdp_are_passed_over(string sets) => Assert.Equal(
        Sent,
        Reception.Of(Clean.ToFeed(), description: Describe($"sprop-parameter-sets={sets}")).Units.Select(unit => unit.Nals));

    [Fact]
    public void Extra_bytes_after_the_sps() =>
        AssertSame(Clean.Select(packet => packet.Payload == Pictures.Sps
            ? packet with { Payload = [.. Pictures.Sps, 0x04, 0xFF] } : packet));

    [Fact]
    public void Sequence_numbers_and_timestamps_that_wrap() =>
        AssertSame(Clean.Numbered(65_500).Select(packet => packet with { Timestamp = packet.Timestamp - 20_000 }));

    [Theory]
    [InlineData(3 * 3600 * 90_000u)]
    [InlineData(0x8000_0000u)]
    [InlineData(0xC000_0000u)]
    public void Lone_timestamp_hours_off(uint error) =>
        AssertSame(Clean.Select(packet => packet.Picture == 7 ? packet with { Timestamp = packet.Timestamp + error } : packet));

    [Fact]
    public void Timestamps_that_jump_for_good_leave_no_hole() =>
        AssertSame(
            Clean.Select(packet => packet.Picture >= 7 ? packet with { Timestamp = packet.Timestamp + 500_000_000 } : packet));

    private static bool IsFragment(WirePacket packet) => new NalHeader(packet.Payload[0]).Type == NalUnitType.FuA;

    private static bool IsFirstFragment(WirePacket packet) => IsFragment(packet) && packet.Payload[1] >= 0x80;

    private static IEnumerable<WirePacket> ChangeFragmentHeaders(Func<int, int> change) => Clean.Select(packet =>
        IsFragment(packet)
            ? packet with { Payload = [packet.Payload[0], (byte)change(packet.Payload[1]), .. packet.Payload[2..]] } : packet);

    private static FeedDescription Describe(string parameters) =>
        SdpReader.Read(
            Encoding.ASCII.GetBytes($"m=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000\na=fmtp:96 {parameters}"), "test");

    private static Reception AssertSame(IEnumerable<WirePacket> packets, long? origin = 0)
    {
        Reception received = packets.Receive();
        received.AssertWhole(Sent);
        Assert.Equal(Sent.Select((_, i) => (origin ?? received.Timestamps.First()) + (i * Pictures.Step)), received.Timestamps);
        Assert.Equal((0, 0), (received.Counters.PacketsMalformed, received.Counters.SenderRestarts));
        return received;
    }
}
