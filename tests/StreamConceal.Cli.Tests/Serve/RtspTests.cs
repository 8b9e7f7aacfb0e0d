using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Usage;
using StreamConceal.Pipeline;
using StreamConceal.Testing;
using static StreamConceal.Cli.Tests.Serve.RunningService;

namespace StreamConceal.Cli.Tests.Serve;

/// <summary>The RTSP server, as other people's readers find it.</summary>
public sealed class RtspTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Ffmpeg_gstreamer_and_mediamtx_get_the_cameras_frames_and_read_on_through_a_restart_a_reload_loss_and_a_crash()
    {
        int port = FreePort.Udp();
        using RunningService service = new(Configuration(impair: null));
        service.WaitUntilReady();
        using ChildProcess camera = StartSender(port);
        service.WaitForState("gate 1", "running");
        string url = $"{service.RtspUrl.Replace("//", "//me:secret@")}/gate%201";
        using MediaMtx relay = new(("paths", $"{{gate: {{source: '{url}'}}}}"));
        relay.WaitForLog("1 track");
        using ChildProcess tcp = StartFfmpegReader(url, "tcp");
        using ChildProcess udp = StartFfmpegReader(url, "udp");
        using ChildProcess relayed = StartFfmpegReader(relay.Url("gate"), "tcp");
        using ChildProcess gstreamer = Programs.StartGStreamer(
            $"rtspsrc location={url} latency=200 ! rtph264depay ! h264parse ! avdec_h264 max-threads=1 ! checksumsink hash=md5");
        ChildProcess[] readers = [tcp, udp, relayed, gstreamer];

        List<string> sent = [.. new TestClip().Decoded.Frames.Select(Md5)];
        AllRead(sent.Count);
        Assert.All(readers.Select(Checksums), got =>
        {
            int start = sent.IndexOf(got[0]);
            Assert.Equal(0, start % new TestClip().KeyInterval);
            Assert.Equal([.. sent[start..], .. sent[..start]], got[..sent.Count]);
        });

        camera.Interrupt();
        using ChildProcess restarted = StartSender(port);
        service.WaitFor("gate 1", stream => (long)stream["totals"]["senderRestarts"] > 0, "the new sender");
        AllRead(30);
        service.Rewrite(Configuration("loss=3%,seed=1"));
        service.Process.WaitForError("1 stopped, 1 started");
        service.WaitFor("gate 1", stream => (long)stream["totals"]["macroblocksConcealed"] > 0, "loss");
        AllRead(30);
        service.SignalWorker("gate 1", Signals.Kill);
        service.WaitFor("gate 1", stream => (int)stream["crashes"] == 1 && (string)stream["state"] == "running", "a new worker");
        AllRead(30);

        Assert.All(readers, reader => Assert.Empty(reader.Error));
        Assert.Equal(4, Regex.Count(service.Process.Error, "is playing gate 1"));
        Assert.Contains("streamconceal_rtsp_readers{stream=\"gate 1\"} 4", service.Get("metrics").Text);
        Assert.Contains("401", ChildProcess.Run("ffprobe", $"{service.RtspUrl}/gate%201").Error);

        void AllRead(int more) => Array.ForEach(
            [.. readers.Select(reader => (Reader: reader, Count: Checksums(reader).Count + more))],
            each => each.Reader.WaitUntil(() => Checksums(each.Reader).Count >= each.Count, "more frames"));

        object Configuration(string impair) => new
        {
            Http = new { AllowedHosts = "localhost" },
            Rtsp = new { Password = "secret" },
            Streams =
                new Dictionary<string, object> { ["gate 1"] = new { Input = Rtp(port), Passthrough = true, Impair = impair } },
        };
    }

    [Theory]
    [InlineData("aac", "aac", "udp")]
    [InlineData("libopus", "opus", "tcp")]
    [InlineData("pcm_alaw", "pcm_alaw", "tcp")]
    public void Repair_listens_and_serves_the_audio_as_it_came(string encoder, string codec, string transport)
    {
        using AudioCamera camera = new(encoder);
        string url = $"rtsp://me:secret@127.0.0.1:{FreePort.Tcp()}/yard/gate";
        using ChildProcess repair = Programs.StartCli("repair", camera.Sdp, "-o", $"{url}?listen", "-o", folder["direct.mkv"]);
        repair.WaitForError("Readers can pull");

        Programs.Ffmpeg(
            "-xerror", "-rtsp_transport", transport, "-analyzeduration", 1, "-i", url, "-t", 1, "-c", "copy", folder["read.mkv"]);

        Assert.DoesNotContain("secret", repair.Interrupt().EnsureSuccess().Error);
        Assert.Equal(
            $"h264\n{codec}\n", Programs.Ffprobe("-show_entries", "stream=codec_name", "-of", "csv=p=0", folder["read.mkv"]));
        Assert.True(AudioOf("read.mkv").Length > 1000);
        Assert.True(AudioOf("direct.mkv").AsSpan().IndexOf(AudioOf("read.mkv")) >= 0);

        byte[] AudioOf(string file) => Programs.Ffmpeg("-i", folder[file], "-map", "0:a", "-c", "copy", "-f", "data", "-").Output;
    }

    [Fact]
    public void Taken_port_ends_only_a_service_that_asked_for_it()
    {
        using Socket squatter = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            squatter.Bind(new IPEndPoint(IPAddress.Loopback, 8554));
            squatter.Listen();
        }
        catch (SocketException taken) when (taken.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            // Whoever has it serves as well.
        }

        using RunningService service = new("{}", "--Rtsp:Url=");
        service.WaitUntilReady();

        Assert.Contains("No RTSP server on port 8554", service.Process.Error);
        ProcessResult asked = Programs.Cli(
            "serve", "--Http:Url=http://127.0.0.1:0", "--Rtsp:Url=rtsp://127.0.0.1:8554", "--Streams:a:Input=a.pcap");
        Assert.Equal(1, asked.ExitCode);
        Assert.Contains("Rtsp:Url: cannot listen", asked.Error);
    }

    [Theory]
    [InlineData("rtsp://127.0.0.1:8554/gate", true)]
    [InlineData("rtsp://me:a/b@localhost:8554/gate", true)]
    [InlineData("rtsp://:8554/gate?listen", true)]
    [InlineData("rtsp://camera.example:8554/gate", false)]
    [InlineData("rtsp://127.0.0.1:554/8554", false)]
    public void Default_port_is_left_to_a_server_that_a_stream_names(string output, bool isLeft) =>
        Assert.Equal(isLeft, RtspSettings.NamesDefaultPort(new StreamOptions { Input = "a.pcap", Outputs = { output } }));

    [Fact]
    public void Http_token_guards_the_server_too_and_no_other_address_goes_without_a_password()
    {
        Assert.Equal("secret", new LiveSettings(null, [new("Http:Token", "secret")]).Current.Rtsp.Access.Password);
        Assert.Contains(
            "Rtsp:Password: is needed",
            Assert.Throws<UsageException>(() => new LiveSettings(null, [new("Rtsp:Url", "rtsp://*:8554")])).Message);
    }

    private static string Md5(byte[] frame) =>
        Convert.ToHexStringLower(CryptographicOperations.HashData(HashAlgorithmName.MD5, frame));

    private static ChildProcess StartFfmpegReader(string url, string transport) => Programs.StartFfmpeg(
        "-rtsp_transport", transport, "-analyzeduration", 1, "-threads", 1, "-i", url,
        "-fps_mode", "passthrough", "-enc_time_base", "1/90000", "-flush_packets", 1, "-f", "framemd5", "-");

    private static List<string> Checksums(ChildProcess reader) =>
        [.. Regex.Matches(Encoding.ASCII.GetString(reader.Output), "(?m)^[^#\n].* ([0-9a-f]{32})\n")
            .Select(line => line.Groups[1].Value)];
}
