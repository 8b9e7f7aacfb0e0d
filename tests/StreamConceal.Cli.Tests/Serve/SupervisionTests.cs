using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using StreamConceal.Testing;
using static StreamConceal.Cli.Tests.Serve.RunningService;

namespace StreamConceal.Cli.Tests.Serve;

public sealed class SupervisionTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Eight_lossy_cif_streams_stay_whole_through_a_crash_a_hang_a_dead_sender_a_dead_receiver_and_reloads()
    {
        TestClip clip = new() { Width = 352, Height = 288, Frames = 50 };
        SteppedSender[] senders = [.. Enumerable.Range(0, 8).Select(n => new SteppedSender(clip, $"loss=3%,seed={n + 1}"))];
        int victimPort = FreePort.Udp();
        Dictionary<string, object> streams = senders.Index().ToDictionary(
            each => $"cif{each.Index}",
            object (each) => new { each.Item.Input, Outputs = folder[$"cif{each.Index}.mkv"], EncoderPreset = "ultrafast" });
        string[] names = [.. streams.Keys];
        streams["victim"] = new { Input = Rtp(victimPort), Outputs = folder["victim.mp4"] };
        using RunningService service = new(new { Streams = streams });
        service.WaitUntilReady();
        Array.ForEach(names, name => service.WaitForState(name, "waiting"));

        using ChildProcess sender = StartSender(victimPort);
        using ChildProcess receiver = Programs.StartFfmpeg(
            "-probesize", 32, "-i", $"{service.Url}api/streams/cif0/live.ts", "-c", "copy", "-f", "null", "-");
        service.WaitFor("cif0", stream => (int)stream["viewers"] == 1, "a viewer");
        Strike(Signals.SegmentationFault, "the worker crashed (SIGSEGV)", crashes: 1);
        Strike(Signals.Stop, "the worker did not answer for 4 s", crashes: 2);
        sender.Signal(Signals.Kill);
        Advance(10, 20);
        receiver.Signal(Signals.Kill);
        Advance(20, 30);
        service.Rewrite("{ broken");
        service.Process.WaitForError("the running one is kept");
        Assert.Contains("configuration refused", service.Get("healthz").Text);
        Advance(30, 40);
        streams.Remove("victim");
        streams["heir"] = new { Input = Rtp(victimPort) };
        service.Rewrite(new { Streams = streams });
        service.WaitForState("heir", "waiting");
        Advance(40, 50);

        foreach (string name in names)
        {
            service.WaitFor(name, stream => (long)stream["totals"]["frames"] >= clip.Frames, "all frames");
            Assert.True(service.Total(name, "macroblocksConcealed") > 0);
        }

        Assert.Equal(0, (int)service.Stream("heir")["restarts"]);
        Assert.DoesNotContain("victim", service.Get("metrics").Text);
        Assert.Contains("8 streams kept, 1 stopped, 1 started", service.Process.Terminate().EnsureSuccess().Error);
        Assert.All(names, name => Assert.Equal(clip.Frames, Y4mVideo.Decode(folder[$"{name}.mkv"]).Frames.Count));
        Assert.All(["victim.mp4", "victim-1.mp4"], name => Assert.True(Y4mVideo.Decode(folder[name]).Frames.Count >= 15));
        Array.ForEach(senders, each => each.Dispose());

        void Strike(int signal, string complaint, int crashes)
        {
            service.WaitFor("victim", stream =>
                stream["outputs"].AsArray().Any(each => (long)each["frames"] >= 45), "a recording");
            service.SignalWorker("victim", signal);
            Advance(5 * (crashes - 1), 5 * crashes);
            service.Process.WaitForError(complaint);
            service.WaitFor("victim", stream => (int)stream["restarts"] == crashes
                && (string)stream["state"] == "running", "pictures");
            Assert.Equal(crashes, (int)service.Stream("victim")["crashes"]);
        }

        void Advance(int from, int to)
        {
            for (int frames = from + 5; frames <= to; frames += 5)
            {
                Array.ForEach(senders, each => each.SendUpTo(frames));
                Array.ForEach(
                    names,
                    name => service.WaitFor(name, stream => (long)stream["outputs"][0]["frames"] >= frames - 4, "progress"));
            }
        }
    }

    [Fact]
    public void Changed_stream_restarts_and_keeps_its_earlier_recording()
    {
        string capture = new TestClip().ToRtp().SaveAs(folder["in.pcap"]);
        using RunningService service = new(Configuration("adaptive"));
        service.WaitForState("file", "finished");

        service.Rewrite(Configuration("ffmpeg"));
        service.WaitFor(
            "file", stream => (string)stream["method"] == "ffmpeg" && (string)stream["state"] == "finished", "a second run");

        Assert.All(["a.y4m", "a-1.y4m"], name => Assert.Equal(new TestClip().Frames, Y4mVideo.Read(folder[name]).Frames.Count));

        object Configuration(string method) =>
            new { Streams = new { file = new { Input = capture, Outputs = folder["a.y4m"], Method = method } } };
    }

    [Fact]
    public void Stream_whose_port_is_taken_starts_once_it_is_free()
    {
        int port = FreePort.Udp();
        using UdpClient squatter = new(new IPEndPoint(IPAddress.Loopback, port));
        using RunningService service =
            new(new { Streams = new { a = new { Input = Rtp(port) }, b = new { Input = Rtp(FreePort.Udp()) } } });
        service.WaitFor("a", stream => ((string)stream["error"])?.Contains($"{port}") == true, "an error that names the port");
        service.WaitForState("b", "waiting");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, service.Get("readyz").Status);
        Assert.Equal(HttpStatusCode.OK, service.Get("healthz").Status);

        squatter.Close();

        service.WaitUntilReady();
        Assert.True((int)service.Stream("a")["restarts"] > 0);
        Assert.Equal(0, (int)service.Stream("b")["restarts"]);
    }

    [Fact]
    public void Camera_that_does_not_answer_is_not_ready()
    {
        using TcpListener mute = new(IPAddress.Loopback, 0);
        mute.Start();
        using RunningService service = new(new { Streams = new { a = new { Input = $"rtsp://{mute.LocalEndpoint}/main" } } });

        service.Process.WaitUntil(mute.Pending, "the call");

        Assert.Equal(HttpStatusCode.ServiceUnavailable, service.Get("readyz").Status);
    }

    [Fact]
    public void Full_disk_stops_one_output_until_a_hang_up_and_log_and_health_say_so()
    {
        File.CreateSymbolicLink(folder["full.y4m"], "/dev/full");
        using SteppedSender sender = new(new TestClip(), "loss=0%");
        string[] outputs = [folder["full.y4m"], "null"];
        using RunningService service =
            new(new { Streams = new { a = new { sender.Input, Outputs = outputs, Overwrite = true } } });
        service.WaitUntilReady();

        sender.SendUpTo(10);
        service.WaitFor("a", stream => (string)stream["outputs"][0]["state"] == "failed", "a failed output");
        sender.SendUpTo(20);

        service.WaitFor("a", stream => (long)stream["outputs"][1]["frames"] == 20, "the other output's frames");
        service.Process.WaitForError("this output has stopped");
        JsonNode health = service.Json("healthz");
        Assert.Equal("degraded", (string)health["status"]);
        Assert.Matches("full.y4m.*(space|is full)", (string)health["problems"][0]);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, service.Get("readyz").Status);
        Assert.Contains("streamconceal_output_up{output=\"0\",stream=\"a\"} 0", service.Get("metrics").Text);

        File.Delete(folder["full.y4m"]);
        service.Process.Signal(Signals.HangUp);
        service.Process.WaitForError("1 stopped, 1 started");
        service.WaitUntilReady();
    }

    [Fact]
    public void Output_that_cannot_be_opened_joins_later_without_a_restart_and_replaces_no_file()
    {
        using SteppedSender sender = new(new TestClip(), "loss=0%");
        string[] outputs = [folder["disk/a.mkv"], folder["disk/a.y4m"], folder["b.y4m"]];
        using RunningService service = new(new { Streams = new { a = new { sender.Input, Outputs = outputs } } });
        service.WaitForState("a", "waiting");
        sender.SendUpTo(10);
        service.WaitFor("a", stream => (long)stream["outputs"][2]["frames"] == 10, "the other output's frames");
        Assert.Contains("a.mkv: its folder does not exist", service.Get("healthz").Text);

        Directory.CreateDirectory(folder["mounting"]);
        File.WriteAllText(folder["mounting/a.mkv"], "earlier");
        Directory.Move(folder["mounting"], folder["disk"]);
        using ChildProcess successor = StartSender(sender.Port);

        service.WaitFor("a", stream => stream["outputs"].AsArray().All(output => (long)output["frames"] >= 5), "all outputs");
        service.WaitUntilReady();
        Assert.Equal(0, (int)service.Stream("a")["restarts"]);
        service.Process.Terminate().EnsureSuccess();
        Assert.Equal("earlier", File.ReadAllText(folder["disk/a.mkv"]));
        Assert.NotEmpty(Y4mVideo.Decode(folder["disk/a-1.mkv"]).Frames);
    }

    [Fact]
    public void File_input_waits_for_an_output_that_cannot_be_opened()
    {
        using RunningService service =
            new(new { Streams = new { a = new { Input = new TestClip().Mp4, Outputs = folder["disk/a.y4m"] } } });
        service.WaitForState("a", "restarting");

        Directory.CreateDirectory(folder["disk"]);

        service.WaitForState("a", "finished");
        Assert.Equal(new TestClip().Frames, Y4mVideo.Read(folder["disk/a.y4m"]).Frames.Count);
    }

    [Fact]
    public void Systemd_hears_of_readiness_life_and_the_stop()
    {
        using Socket systemd = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        systemd.Bind(new UnixDomainSocketEndPoint(folder["notify"]));
        systemd.ReceiveTimeout = (int)Wait.Patience.TotalMilliseconds;
        using RunningService service = new("{}", new Dictionary<string, string> { ["NOTIFY_SOCKET"] = folder["notify"] });

        Assert.Equal("READY=1", Receive());
        Assert.StartsWith("WATCHDOG=1\n", Receive());
        service.Process.Signal(Signals.Terminate);
        Wait.Until(() => Receive() == "STOPPING=1", "STOPPING");
        service.Process.WaitForExit().EnsureSuccess();

        string Receive()
        {
            byte[] message = new byte[256];
            return Encoding.UTF8.GetString(message, 0, systemd.Receive(message));
        }
    }

    [Fact]
    public void Http_port_in_use_gets_one_line_and_a_probe_of_no_service_fails()
    {
        using TcpListener squatter = new(IPAddress.Loopback, FreePort.Tcp());
        string url = $"--Http:Url=http://{squatter.LocalEndpoint}";
        squatter.Start();

        ProcessResult result = Programs.Cli("serve", url, $"--Streams:a:Input={Rtp(FreePort.Udp())}");
        squatter.Stop();

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("Http:Url: cannot listen", Assert.Single(result.Error.TrimEnd().Split('\n')));
        Assert.Equal(1, Programs.Cli("serve", "--probe", url).ExitCode);
    }
}
