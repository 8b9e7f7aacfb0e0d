using System.Buffers.Binary;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;
using StreamConceal.Transport.MpegTs;
using static StreamConceal.Pipeline.Tests.Session.TestStream;

namespace StreamConceal.Pipeline.Tests.Outputs;

/// <summary>MPEG-TS in, MPEG-TS out.</summary>
public sealed class SideTrackTests : IDisposable
{
    private const int VideoPid = 0x200, CuePid = 0x204;

    private static readonly TestClip Clip = new(Sender.Broadcast) { HasAudio = true };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_other_track_comes_out_identical_and_in_step_with_its_PID_language_and_service(bool passthrough)
    {
        string input = MakeBroadcast(), output = folder["out.ts"];
        TestStream stream = Run(new() { Input = input, Outputs = { output }, Passthrough = passthrough });

        Assert.NotEqual(0, stream.Statistics.Frames.Damaged + stream.Statistics.Frames.Lost);
        Assert.All(Enumerable.Range(VideoPid + 1, 4), pid => Assert.Equal(PayloadOf(input, pid), PayloadOf(output, pid)));
        Assert.Equal(Describe(input), Describe(output));
        Assert.Contains("service_name=Harbour", Describe(output));
        Assert.Equal(Clip.Frames, Y4mVideo.Decode(output).Frames.Count);
        Assert.Empty(Programs.Ffmpeg("-xerror", "-i", output, "-map", "0:v", "-map", "0:a", "-f", "null", "-").Error);

        static string Describe(string path) => Programs.Ffprobe(
            "-show_entries", "program=program_num,pmt_pid:program_tags:stream=id,codec_name,start_pts:stream_tags=language",
                "-of", "default=nw=1", path);
    }

    [Fact]
    public void Another_container_names_each_track_that_it_leaves_out()
    {
        TestStream stream = Run(new() { Input = MakeBroadcast(), Outputs = { folder["out.mkv"] } });

        Assert.All(["MPEG audio (PID 0x202, deu)", "AC-3 audio (PID 0x203, eng)", "PID 0x204"], track =>
            Assert.Equal(1, stream.Log.Count(track)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void GStreamer_takes_the_transport_stream_out_of_RTP(bool isFromMpegTs)
    {
        int port = FreePort.Udp();
        using ChildProcess receiver = Programs.StartGStreamer(
            $"udpsrc address=127.0.0.1 port={port} buffer-size=2000000 ! "
            + "application/x-rtp,media=video,clock-rate=90000,encoding-name=MP2T "
            + $"! rtpmp2tdepay ! filesink buffer-mode=unbuffered location={folder["got.ts"]}");
        receiver.WaitForUdpPort(port);

        string input = isFromMpegTs ? MakeBroadcast() : Clip.Mp4;
        Run(new() { Input = input, Outputs = { $"rtp://127.0.0.1:{port}?mpegts", folder["sent.ts"] } });

        receiver.WaitUntil(() => new FileInfo(folder["got.ts"]).Length >= new FileInfo(folder["sent.ts"]).Length, "all packets");
        Assert.Equal(File.ReadAllBytes(folder["sent.ts"]), File.ReadAllBytes(folder["got.ts"]));
    }

    private static byte[] PayloadOf(string path, int pid)
    {
        byte[] payload = [.. File.ReadAllBytes(path).Chunk(TsPacket.Length).SelectMany(
            bytes => new TsPacket(bytes) is { HasPayload: true } packet && packet.Pid == pid ? packet.Payload.ToArray() : [])];
        Assert.NotEmpty(payload);
        return payload;
    }

    /// <summary>A null splice command of SCTE 35, in a packet of its own.</summary>
    private static byte[] Cue(int counter)
    {
        byte[] section = [0xFC, 0x30, 17, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xF0, 0, 0, 0, 0, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(section.AsSpan(^4), SectionReader.Checksum(section.AsSpan(..^4)));
        return [0x47, 0x40 | (CuePid >> 8), CuePid & 0xFF, (byte)(0x10 | counter), 0, .. section,
            .. Enumerable.Repeat((byte)0xFF, 163)];
    }

    /// <summary>AAC, MPEG audio, AC-3 and a track of cues, beside video that has lost a few packets.</summary>
    private string MakeBroadcast()
    {
        File.WriteAllText(folder["data"], "declares the track of the cues");
        Programs.Ffmpeg(
            "-i", Clip.Mp4, "-f", "data", "-i", folder["data"], "-map", "0:v", "-map", "0:a", "-map", "0:a", "-map", "0:a",
                "-map", 1,
            "-c", "copy", "-c:a:1", "mp2", "-c:a:2", "ac3", "-metadata:s:a:1", "language=deu", "-metadata:s:a:2", "language=eng",
            "-metadata", "service_name=Harbour", "-mpegts_start_pid", VideoPid, "-mpegts_service_id", 77, "-mpegts_pmt_start_pid",
                99, folder["whole.ts"]);
        List<byte[]> packets =
            [.. File.ReadAllBytes(folder["whole.ts"]).Chunk(TsPacket.Length).Where(bytes => new TsPacket(bytes).Pid != CuePid)];
        packets.FindAll(bytes => new TsPacket(bytes).Pid == VideoPid).GetRange(60, 3).ForEach(lost => packets.Remove(lost));
        packets.Insert(packets.Count / 3, Cue(0));
        packets.Insert(2 * packets.Count / 3, Cue(1));
        File.WriteAllBytes(folder["in.ts"], [.. packets.SelectMany(bytes => bytes)]);
        return folder["in.ts"];
    }
}
