using System.IO.Compression;
using StreamConceal.Testing;
using StreamConceal.Transport.H264;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Cli.Tests.Inputs;

/// <summary>Inputs far past a limit, with the program's memory and processor time capped by the kernel.</summary>
public sealed class CappedRunTests : IDisposable
{
    private const int MemoryCap = 600 << 20;

    private static readonly TestClip Clip = new();

    private readonly TempFolder folder = new();

    [Fact]
    public void Picture_past_the_size_limit_is_refused_and_the_next_stream_plays()
    {
        File.WriteAllBytes(folder["huge.264"], [.. HugeKeyframe(), .. File.ReadAllBytes(Clip.AnnexB)]);
        ProcessResult result = Repair(folder["huge.264"]);
        Assert.Contains("16000", result.Error);
        Assert.Equal(Clip.Decoded.Frames, Y4mVideo.Parse(result.Output).Frames);
    }

    [Fact]
    public void Unit_larger_than_the_memory_is_cut_and_the_feed_goes_on()
    {
        using (GZipStream file = new(File.Create(folder["bomb.pcap.gz"]), CompressionLevel.Fastest))
        {
            CaptureWriter capture = new(file);
            DatagramRecording feed = Clip.ToRtp(new RtpSenderSettings());
            byte[] bytes = [.. feed.Datagrams[0].Payload[..12], 0x1C, 0x8C, .. Enumerable.Repeat((byte)0xFF, 60_000)];
            for (int sequence = -(MemoryCap / 50_000); sequence < 0; sequence++, bytes[13] = 0x0C)
            {
                (bytes[2], bytes[3]) = ((byte)(sequence >> 8), (byte)sequence);
                capture.OnDatagram(new(bytes, default, feed.Datagrams[0].Source, feed.Datagrams[0].Destination));
            }

            feed.Replay(capture);
        }

        File.WriteAllText(folder["feed.sdp"], "m=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000");
        ProcessResult result = Repair(folder["bomb.pcap.gz"], "--sdp", folder["feed.sdp"]);
        Assert.Contains("larger than the limit of 32 MiB", result.Error);
        Assert.Equal(Clip.Decoded.Frames, Y4mVideo.Parse(result.Output).Frames);
    }

    [Fact]
    public void Outage_of_hours_brings_no_more_than_a_minute_of_invented_frames()
    {
        DatagramRecording feed = new();
        List<(byte[] Data, long Timestamp)> units = Clip.AccessUnits();
        new RtpPacketizer(new RtpSenderSettings(), feed).Send(units[0].Data, 0, TimeSpan.Zero);
        RtpPacketizer later =
            new(new RtpSenderSettings { FirstSequenceNumber = 30_000, TimestampOffset = 3 * 3600 * 90_000 }, feed);
        units.ForEach(unit => later.Send(unit.Data, unit.Timestamp, TimeSpan.FromHours(3)));
        Assert.InRange(
            Y4mVideo.Parse(Repair(feed.SaveAs(folder["gap.pcap"])).Output).Frames.Count, Clip.Frames, Clip.Frames + 1801);
    }

    public void Dispose() => folder.Dispose();

    private static ProcessResult Repair(params object[] arguments) => ChildProcess
        .Run("prlimit", [$"--data={MemoryCap}", "--cpu=60", Programs.CliPath, "repair", .. arguments, "-o", "-", "--threads", 1])
        .EnsureSuccess();

    /// <summary>A baseline SPS of 16000×16000, a PPS, and the start of an IDR slice.</summary>
    private static byte[] HugeKeyframe()
    {
        byte[] sps = new byte[32];
        BitWriter bits = new(sps);
        bits.WriteBits(0x6742, 16);
        bits.WriteBits(0xC03E, 16);
        foreach (int code in new[] { 0, 0, 2, 1 })
        {
            bits.WriteUnsigned(code);
        }

        bits.WriteFlag(false);
        bits.WriteUnsigned(999);
        bits.WriteUnsigned(999);
        bits.WriteBits(0b1100, 4);
        return [0, 0, 1, .. sps[..bits.Finish()], .. Convert.FromHexString("00000168CE3C80" + "00000165888421A0FFFF")];
    }
}
