using System.Buffers.Binary;
using CsCheck;
using StreamConceal.Testing;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Sources;

/// <summary>Containers and habits that once gave a wrong picture without a word.</summary>
public sealed class CarrierTests : IDisposable
{
    private static readonly TestClip Clip = new();

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_program_stream_gives_its_pictures_from_a_file_and_from_RTP(bool isH265)
    {
        TestClip clip = Clip with { IsH265 = isH265 };
        byte[] stream = ProgramStream(clip);
        File.WriteAllBytes(folder["a.mpg"], stream);
        IEnumerable<byte[]> expected = Pictures.Of(clip).Select(picture => picture[^1]);

        Assert.Equal(expected, Reception.OfFile(folder["a.mpg"]).Units.Select(unit => unit.Nals[^1]));
        Assert.Equal(expected, InRtp(stream).Receive().Units.Select(unit => unit.Nals[^1]));
    }

    [Fact]
    public void No_change_to_a_program_stream_ends_the_receiver()
    {
        byte[] stream = ProgramStream(Clip);
        Gen.Select(Gen.Int[2048, stream.Length - 1], Gen.Byte).Array[1, 200].Sample(
            changes =>
            {
                byte[] changed = [.. stream];
                Array.ForEach(changes, change => changed[change.Item1 & (change.Item2 % 2 == 0 ? ~0 : ~0x7E0)] = change.Item2);
                Assert.NotEmpty(InRtp(changed).Where((_, index) => index % 17 != 16).Receive().Units);
            },
            seed: "000000mpegps",
            iter: 200);
    }

    [Fact]
    public void Video_before_the_first_tables_or_parameter_sets_of_a_file_is_kept()
    {
        byte[][] packets = [.. File.ReadAllBytes(Clip.As("ts")).Chunk(TsPacket.Length)];
        File.WriteAllBytes(folder["a.ts"], [.. packets.Where((bytes, at) => at > packets.Length / 2
            || new TsPacket(bytes).Pid == 0x100).SelectMany(bytes => bytes)]);
        List<List<byte[]>> pictures = Pictures.Of(Clip);
        File.WriteAllBytes(
            folder["a.264"], Pictures.AnnexB([pictures[0][^1], .. pictures.Skip(1).SelectMany(picture => picture)]));

        Reception.OfFile(folder["a.ts"]).AssertWhole(pictures);
        Assert.Equal(pictures[0].Find(nal => (nal[0] & 0x1F) == 7), Reception.OfFile(folder["a.264"]).Units[0].Nals[0]);
    }

    [Fact]
    public void A_program_map_that_shares_its_packet_with_another_is_found()
    {
        byte[][] packets = [.. File.ReadAllBytes(Clip.As("ts")).Chunk(TsPacket.Length)];
        byte[] other = [2, 0xB0, 13, 0, 9, 0xC1, 0, 0, 0xE1, 0, 0xF0, 0, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(other.AsSpan(^4), SectionReader.Checksum(other.AsSpan(..^4)));
        File.WriteAllBytes(
            folder["a.ts"],
            [.. packets.SelectMany(bytes =>
                new TsPacket(bytes).Pid == 0x1000 ? [.. bytes[..5], .. other, .. bytes[5..^other.Length]] : bytes)]);

        Reception.OfFile(folder["a.ts"]).AssertWhole(Pictures.Of(Clip));
    }

    [Fact]
    public void Packets_that_a_FEC_decoder_rebuilt_without_their_SSRC_are_the_senders()
    {
        List<List<byte[]>> pictures = Pictures.Make(20);
        Wire.Pack(pictures).Select((packet, index) => index % 11 == 10 ? packet with { Ssrc = 0 } : packet).Receive()
            .AssertWhole(pictures);
    }

    [Theory]
    [InlineData("vp8enc deadline=1 ! rtpvp8pay", "VP8")]
    [InlineData("vp9enc deadline=1 ! rtpvp9pay", "VP9")]
    public void Another_codec_is_named_by_its_content(string encoder, string name)
    {
        int port = FreePort.Udp();
        using LiveInput input = new($"rtp://127.0.0.1:{port}");
        using ChildProcess sender =
            Programs.StartGStreamer($"videotestsrc is-live=true ! {encoder} ! udpsink host=127.0.0.1 port={port}");

        Assert.Contains($"sends {name}", Assert.Throws<InputException>(input.End).Message);
    }

    [Fact]
    public void H264_in_aggregates_is_not_taken_for_AV1()
    {
        IEnumerable<WirePacket> packets = Wire.Pack(Pictures.Make(60, sliceLength: 20), nals =>
            [Wire.Aggregate(nals.Where(nal => (nal[0] & 0x1F) is 1 or 5))]);

        Assert.NotEmpty(packets.Receive().Units);
    }

    [Fact]
    public void Digest_is_preferred_where_one_header_offers_Basic_too()
    {
        RtspAuthenticator authenticator = new("me", "secret");
        authenticator.Accept(["Basic realm=\"a\", Digest realm=\"a\", nonce=\"b\""]);

        Assert.Contains("Digest ", authenticator.Authorize("PLAY", "rtsp://camera/"));
    }

    private static byte[] ProgramStream(TestClip clip) =>
        Programs.Ffmpeg("-i", clip.As("ts"), "-c", "copy", "-f", "vob", "-").Output;

    private static List<WirePacket> InRtp(byte[] stream) =>
        stream.Chunk(1024).Select((payload, index) => new WirePacket(payload, index)).Numbered();
}
