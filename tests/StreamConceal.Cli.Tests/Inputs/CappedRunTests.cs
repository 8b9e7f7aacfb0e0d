using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using System.Text;
using StreamConceal.Cli.Tests.Serve;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Cli.Tests.Inputs;

/// <summary>Inputs far past a limit, with the program's memory and processor time capped by the kernel.</summary>
public sealed class CappedRunTests : IDisposable
{
    private const int MemoryCap = 600 << 20;
    private const int FloodPacketBytes = 60_000;
    private const int FloodPackets = MemoryCap / 50_000;
    private const int MaxConnections = 256;

    private static readonly TestClip Clip = new();
    private static readonly string[] Caps = [$"--data={MemoryCap}", "--cpu=60"];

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
        ProcessResult result = RepairAfterFlood(startsAt: 0, (index, packet) =>
        {
            Number(packet, index - FloodPackets);
            (packet[12], packet[13]) = (0x1C, (byte)(index == 0 ? 0x8C : 0x0C));
        });

        Assert.Contains("larger than the limit of 32 MiB", result.Error);
        Assert.Equal(Clip.Decoded.Frames, Y4mVideo.Parse(result.Output).Frames);
    }

    [Fact]
    public void More_than_the_memory_behind_a_gap_gives_the_gap_up()
    {
        // Every other packet is missing, and all arrive at one instant, so no wait ever ends.
        ProcessResult result =
            RepairAfterFlood(startsAt: 0, (index, packet) => Number(packet, 1 + (2 * (index - FloodPackets))));

        Assert.Equal(Clip.Decoded.Frames, Y4mVideo.Parse(result.Output).Frames);
    }

    [Fact]
    public void Thousands_of_other_senders_with_more_than_the_memory_leave_the_feed_whole()
    {
        ProcessResult result = RepairAfterFlood(startsAt: 20, (index, packet) =>
            (packet[1], packet[8], packet[9]) = (111, (byte)(index >> 8), (byte)index));

        Assert.Contains($"{FloodPackets} from other senders", result.Error);
        Assert.Equal(Clip.Decoded.Frames, Y4mVideo.Parse(result.Output).Frames);
    }

    [Fact]
    public void Sdp_larger_than_the_memory_is_refused()
    {
        using (FileStream sparse = File.Create(folder["huge.sdp"]))
        {
            sparse.SetLength(2L * MemoryCap);
        }

        AssertRefused(folder["huge.sdp"], "larger than the limit of 64 KiB");
    }

    [Theory]
    [InlineData("X-Endless: ", "headers beyond the limit of 16 KiB")]
    [InlineData("Content-Length: 2000000000\r\n\r\n", "a body beyond the limit of 64 KiB")]
    public async Task Rtsp_reply_without_end_is_refused(string start, string cause)
    {
        using TcpListener server = new(IPAddress.Loopback, 0);
        server.Start();
        Task talking = Task.Factory.StartNew(Talk, TaskCreationOptions.LongRunning);

        AssertRefused($"rtsp://{server.LocalEndpoint}/live", cause);
        await talking;

        void Talk()
        {
            using Socket client = server.AcceptSocket();
            client.Send(Encoding.ASCII.GetBytes($"RTSP/1.0 200 OK\r\nCSeq: 1\r\n{start}"));
            byte[] more = Encoding.ASCII.GetBytes(new string('a', 1 << 16));
            while (client.Send(more, SocketFlags.None, out _) > 0)
            {
            }
        }
    }

    [Fact]
    public void Http_clients_past_the_limit_are_turned_away_until_some_leave()
    {
        using RunningService service = new("{}");
        ChildProcess.Run("prlimit", [.. Caps, "--pid", service.Process.Id]).EnsureSuccess();

        List<Socket> admitted = [.. Enumerable.Range(0, MaxConnections).Select(_ => Connect())];
        Assert.All(admitted, client => Assert.True(IsAnswered(client)));
        for (int i = 0; i < 4 * MaxConnections; i++)
        {
            using Socket extra = Connect();
            Assert.False(IsAnswered(extra));
        }

        admitted.ForEach(client => client.Dispose());
        service.Process.WaitUntil(IsOpenAgain, "room for a client");

        Socket Connect()
        {
            Socket client = new(SocketType.Stream, ProtocolType.Tcp) { ReceiveTimeout = (int)Wait.Patience.TotalMilliseconds };
            client.Connect(IPAddress.Loopback, service.Url.Port);
            client.Send("GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"u8, SocketFlags.None, out _);
            return client;
        }

        static bool IsAnswered(Socket client) => client.Receive(new byte[1024], SocketFlags.None, out _) > 0;

        bool IsOpenAgain()
        {
            using Socket client = Connect();
            return IsAnswered(client);
        }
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

    private static ProcessResult Run(params object[] arguments) =>
        ChildProcess.Run("prlimit", [.. Caps, Programs.CliPath, "repair", .. arguments, "-o", "-", "--threads", 1]);

    private static ProcessResult Repair(params object[] arguments) => Run(arguments).EnsureSuccess();

    private static void AssertRefused(string input, string cause)
    {
        ProcessResult result = Run(input);
        Assert.Equal(1, result.ExitCode);
        Assert.Contains(cause, result.Error.TrimEnd().Split('\n')[^1]);
    }

    private static void Number(byte[] packet, int sequence) => (packet[2], packet[3]) = ((byte)(sequence >> 8), (byte)sequence);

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

    /// <summary>Repairs the clip with a flood among its packets. Each of the flood is of a reserved type until changed.</summary>
    private ProcessResult RepairAfterFlood(int startsAt, Action<int, byte[]> change)
    {
        using (GZipStream file = new(File.Create(folder["flood.pcap.gz"]), CompressionLevel.Fastest))
        {
            CaptureWriter capture = new(file);
            List<RecordedDatagram> feed = Clip.ToRtp(new RtpSenderSettings()).Datagrams;
            RecordedDatagram model = feed[startsAt];
            byte[] packet = [.. model.Payload[..12], 0x1E, .. Enumerable.Repeat((byte)0xFF, FloodPacketBytes)];
            new DatagramRecording { Datagrams = feed[..startsAt] }.Replay(capture);
            for (int index = 0; index < FloodPackets; index++)
            {
                change(index, packet);
                capture.OnDatagram(new(packet, model.Time, model.Source, model.Destination));
            }

            new DatagramRecording { Datagrams = feed[startsAt..] }.Replay(capture);
        }

        File.WriteAllText(folder["feed.sdp"], "m=video 5004 RTP/AVP 96\na=rtpmap:96 H264/90000");
        return Repair(folder["flood.pcap.gz"], "--sdp", folder["feed.sdp"]);
    }
}
