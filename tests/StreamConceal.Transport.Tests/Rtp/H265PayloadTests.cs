using System.Text;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtp;

/// <summary>RFC 7798, from a packetizer of the tests' own and from real senders.</summary>
public class H265PayloadTests
{
    private static readonly TestClip Clip = new(Sender.Conference) { IsH265 = true, Frames = 20 };
    private static readonly List<List<byte[]>> Sent = Pictures.Of(Clip);
    private static readonly List<WirePacket> Clean = Wire.Pack(Sent, nals => Payloads(nals));
    private static readonly byte[] SuffixSei = [0x50, 0x01, 0x05, 0x01, 0x11, 0x80];

    private static readonly Dictionary<string, Func<IEnumerable<WirePacket>>> Quirks = new()
    {
        ["none"] = () => Clean,
        ["no marker"] = () => Clean.Select(packet => packet with { Marker = false }),
        ["marker on every packet"] = () => Clean.Select(packet => packet with { Marker = true }),
        ["parameter sets with the previous timestamp"] = () => Clean.Select(packet =>
            packet with { Timestamp = packet.Timestamp - (packet.Payload[0] is >= 0x40 and <= 0x44 ? Pictures.Step : 0u) }),
        ["suffix SEI"] = () => Wire.Pack(Sent, nals => Payloads([.. nals, SuffixSei])),
        ["another layer"] = () => Wire.Pack(Sent, nals => Payloads([.. nals, [nals[^1][0], 0x09, 0x80, 0x11]])),
        ["start and end bit in one fragment"] = () => Wire.Pack(Sent, nals => nals.SelectMany(nal => Fragments(nal, 9999))),
        ["empty fragment"] = () => Clean.SelectMany(packet => packet.Payload is [0x62, _, >= 0x80, ..]
            ? [packet, packet with { Payload = [0x62, 1, 1] }] : new[] { packet }).Numbered(),
        ["type changing between fragments"] = () => Clean.Select(packet =>
            packet.Payload is [0x62, _, < 0x80 and var type, .. var rest]
                ? packet with { Payload = [0x62, 1, (byte)(type ^ 2), .. rest] }
                : packet),
        ["start codes in a payload"] = () => Wire.Pack(Sent, nals => [Pictures.AnnexB(nals)]),
        ["start codes across fragments"] = () => Wire.Pack(Sent, nals => Fragments(Pictures.AnnexB(nals)[4..], 23)),
        ["aggregate padded with zeros"] = () => Wire.Pack(Sent, nals => [[0x60, 1, .. Wire.Aggregate(nals)[1..], 0, 0, 0]]),
    };

    public static TheoryData<string> QuirkNames => [.. Quirks.Keys];

    [Theory]
    [MemberData(nameof(QuirkNames))]
    public void Quirk_gives_the_pictures_of_a_clean_feed(string quirk) => AssertWhole(Quirks[quirk]().Receive());

    [Fact]
    public void Feed_joined_between_keyframes_is_known_by_its_payload_headers()
    {
        Reception received = Clean.Where(packet => packet.Picture is > 0 and < 15).Receive();

        Assert.Equal(14, received.Units.Count);
        Assert.All(received.Units, unit => Assert.Equal(VideoCodec.H265, unit.Info.Codec));
    }

    [Fact]
    public void Parameter_sets_only_in_the_sdp_go_before_the_first_picture()
    {
        string sdp = SdpText.Describe(new RtpSenderSettings { Codec = VideoCodec.H265 }, Pictures.AnnexB(Sent[0]));

        Reception received = Reception.Of(
            Wire.Pack(Sent, nals => Payloads(Slices(nals))).ToFeed(),
                description: SdpReader.Read(Encoding.ASCII.GetBytes(sdp), "test"));

        AssertWhole(received);
        Assert.Matches("H265/90000\r\na=fmtp:96 sprop-vps=QA[^;]+;sprop-sps=Qg[^;]+;sprop-pps=RA", sdp);
        Assert.Equal(Sent[0][..3], received.Units[0].Nals[..3]);
    }

    [Fact]
    public void Decoding_order_numbers_are_refused_by_name() => Assert.Contains(
        "sprop-max-don-diff",
        Assert.Throws<InputException>(() =>
            SdpReader.Read("m=video 5004 RTP/AVP 96\na=rtpmap:96 H265/90000\na=fmtp:96 sprop-max-don-diff=2"u8, "test")).Message);

    [Fact]
    public void Slice_is_cut_at_its_first_gap_and_one_without_its_start_leaves_its_header()
    {
        int[] starts = [.. Clean.Where(packet => packet.Picture == 15).Index()
            .Where(entry => entry.Item.Payload is [0x62, _, >= 0x80, ..]).Select(entry => entry.Index)];
        byte[][] sent = [.. Slices(Sent[15])];

        ReceivedUnit unit = Clean.Without(15, starts[0] + 2, starts[2]).Receive().Units[15];

        Assert.Equal([[(byte)(sent[0][0] | 0x80), .. sent[0][1..202]], sent[1]], Slices(unit.Nals).Select(nal => nal));
        Assert.Equal((2, 0x100 | sent[2][0]), (unit.Info.PacketsLost, unit.Info.HeadlessSliceHeader));
    }

    [Fact]
    public void Bare_pictures_are_told_apart_when_their_first_slices_are_lost() => Assert.Equal(
        Sent.Select((nals, i) => Slices(nals).Count() - (i % 2)),
        Reception.Of(Wire.Chop(Pictures.AnnexB(Sent.SelectMany((nals, i) => nals.Except(Slices(nals).Take(i % 2)))), 1460))
            .Units.Select(unit => Slices(unit.Nals).Count()));

    [Fact]
    public void Our_own_packets_are_received_whole() => AssertWhole(Reception.Of(Clip.ToRtp()));

    [Fact]
    public void FFmpeg_is_received_without_an_sdp()
    {
        string url = $"rtp://127.0.0.1:{FreePort.Udp()}";
        using LiveInput input = new(url);
        Programs.Ffmpeg("-readrate", 20, "-i", Clip.Mp4, "-c", "copy", "-f", "rtp", $"{url}?pkt_size=500");
        AssertWhole(input.Until(received => received.Count == Sent.Count).Stop());
    }

    private static IEnumerable<byte[]> Slices(IEnumerable<byte[]> nals) => nals.Where(nal => (nal[0] & 0x40) == 0 && nal[1] < 8);

    private static IEnumerable<byte[]> Payloads(IEnumerable<byte[]> nals) =>
        nals.SelectMany(nal => nal.Length <= 100 ? [nal] : Fragments(nal, 100));

    private static IEnumerable<byte[]> Fragments(byte[] nal, int size)
    {
        byte[][] parts = [.. nal.Skip(2).Chunk(size)];
        return parts.Select((part, i) =>
            (byte[])[0x62, nal[1], (byte)((i == 0 ? 0x80 : 0) | (i == parts.Length - 1 ? 0x40 : 0) | (nal[0] >> 1)), .. part]);
    }

    private static void AssertWhole(Reception received)
    {
        Assert.Equal(Sent.Select(Slices), received.Units.Select(unit => Slices(unit.Nals)));
        Assert.All(received.Units, unit => Assert.Equal((VideoCodec.H265, 0), (unit.Info.Codec, unit.Info.PacketsLost)));
        Assert.Equal((0, 0), (received.Counters.PacketsLost, received.Counters.PacketsMalformed));
    }
}
