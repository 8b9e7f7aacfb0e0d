using StreamConceal.Testing;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.MpegTs;

public class TransportStreamTests
{
    private const int VideoPid = 0x100;

    private static readonly TestClip Clip = new(Sender.Broadcast) { HasAudio = true };

    private static List<byte[]> Packets => [.. File.ReadAllBytes(Clip.As("ts")).Chunk(TsPacket.Length)];

    [Theory]
    [InlineData(188)]
    [InlineData(1316)]
    [InlineData(1472)]
    public void Datagrams_of_any_size_give_every_picture_with_its_time(int size)
    {
        Reception received = Reception.Of(Wire.Chop(File.ReadAllBytes(Clip.As("ts")), size));
        received.AssertWhole(Pictures.Of(Clip));
        Assert.Equal(Clip.AccessUnits().Select(unit => unit.Timestamp - Clip.AccessUnits()[0].Timestamp), received.Timestamps);
    }

    [Fact]
    public void Audio_is_announced_before_the_first_picture()
    {
        (AudioFormat format, int pictures) = Assert.Single(Reception.OfFile(Clip.As("ts")).Formats);
        Assert.Equal((48_000, 1, "1188", 0),
            (format.SampleRate, format.Channels, Convert.ToHexString(format.Configuration.Span), pictures));
    }

    [Fact]
    public void Any_lost_video_packet_is_found_by_the_counter()
    {
        (List<byte[]> packets, List<List<byte[]>> sent) = (Packets, Pictures.Of(Clip));
        foreach (byte[] victim in packets.Where(IsVideo).Skip(1).SkipLast(1).Where((_, i) => i % 7 == 0))
        {
            Reception received = Receive(packets.Where(packet => packet != victim));
            received.AssertNothingIsSpliced(sent);
            Assert.Equal(1, received.Counters.PacketsLost);
        }
    }

    [Fact]
    public void Packet_that_a_demodulator_flags_is_a_loss()
    {
        List<byte[]> packets = Packets;
        byte[] victim = packets.Where(IsVideo).ElementAt(10);
        (victim[1], victim[100]) = ((byte)(victim[1] | 0x80), (byte)~victim[100]);
        Receive(packets).AssertNothingIsSpliced(Pictures.Of(Clip));
    }

    [Fact]
    public void Duplicate_packets_are_no_loss() =>
        Receive(Packets.SelectMany(packet => new[] { packet, packet })).AssertWhole(Pictures.Of(Clip));

    [Fact]
    public void Table_with_a_bit_error_is_passed_over()
    {
        List<byte[]> packets = Packets;
        packets.Where(packet => new TsPacket(packet).Pid == 0x1000).Skip(1).ToList().ForEach(map => map[19] ^= 4);
        Receive(packets).AssertWhole(Pictures.Of(Clip));
    }

    [Fact]
    public void Sixteen_lost_packets_are_found_by_the_rtp_around_them()
    {
        List<byte[]> video = [.. Packets.Where(packet => new TsPacket(packet).Pid != VideoPid + 1)];
        int first = Enumerable.Range(8, video.Count).First(at => at % 4 == 0 && video[at..(at + 16)].All(IsVideo));
        video.Chunk(4)
            .Select(group => new WirePacket([.. group.SelectMany(packet => packet)], 0) { PayloadType = 33 })
            .Numbered()
            .Where((_, i) => 4 * i < first || 4 * i >= first + 16)
            .Receive()
            .AssertNothingIsSpliced(Pictures.Of(Clip));
    }

    [Fact]
    public void Timestamps_go_on_through_their_wrap()
    {
        using TempFolder folder = new();
        Programs.Ffmpeg("-i", Clip.Mp4, "-c", "copy", "-output_ts_offset", ((1L << 33) / 90_000) - 1.5, folder["wrap.ts"]);
        Assert.Equal(Reception.OfFile(Clip.As("ts")).Timestamps, Reception.OfFile(folder["wrap.ts"]).Timestamps);
    }

    [Fact]
    public void Program_of_a_multiplex_can_be_chosen()
    {
        using TempFolder folder = new();
        TestClip other = new();
        Programs.Ffmpeg(
            "-i", Clip.Mp4, "-i", other.Mp4, "-map", "0:v", "-map", "1:v", "-c", "copy", "-program", "st=0", "-program", "st=1",
            folder["two.ts"]);
        Reception.OfFile(folder["two.ts"]).AssertWhole(Pictures.Of(Clip));
        Reception.OfFile(folder["two.ts"], new InputSettings { Stream = 2 }).AssertWhole(Pictures.Of(other));
        InputException error =
            Assert.Throws<InputException>(() => Reception.OfFile(folder["two.ts"], new InputSettings { Stream = 3 }));
        Assert.EndsWith("has H.264 or H.265 in 2 of its programs, so there is no stream 3", error.Message);
    }

    [Fact]
    public void Audio_that_cannot_be_carried_is_named_once()
    {
        using TempFolder folder = new();
        Programs.Ffmpeg("-i", Clip.Mp4, "-c:v", "copy", "-c:a", "mp2", folder["mp2.ts"]);
        Assert.Equal("Leaving out the MPEG audio (PID 0x101): only an MPEG-TS output keeps it",
            Reception.OfFile(folder["mp2.ts"]).Log);
    }

    [Fact]
    public void Scrambled_stream_is_named()
    {
        List<byte[]> packets = Packets;
        packets.Where(IsVideo).ToList().ForEach(packet => packet[3] |= 0x80);
        Assert.Contains("is scrambled", Assert.Throws<InputException>(() => Receive(packets)).Message);
    }

    private static bool IsVideo(byte[] packet) => new TsPacket(packet).Pid == VideoPid;

    private static Reception Receive(IEnumerable<byte[]> packets) =>
        Reception.Of(Wire.Chop([.. packets.SelectMany(packet => packet)], 1316));
}
