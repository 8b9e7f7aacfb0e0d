using StreamConceal.Testing;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sources;
using StreamConceal.Transport.Tests.Support;

namespace StreamConceal.Transport.Tests.Rtsp;

/// <summary>Against gst-rtsp-server. It serves a file, so each input ends by itself.</summary>
public class RealServerTests
{
    private static readonly TestClip Clip = new() { HasAudio = true, Frames = 24 };

    private readonly int port = FreePort.Tcp();

    [Fact]
    public void Udp_with_digest_is_received_through_loss_with_its_audio()
    {
        using ChildProcess server = Serve(Clip, "--auth", "digest");
        using LiveInput input = new($"rtsp://admin:p%40ss%2Fw%3Ard@127.0.0.1:{port}/live", "loss=5%");
        Reception received = input.End();
        received.AssertNothingIsSpliced(Pictures.Of(Clip));
        Assert.Equal((AudioCodec.Aac, 0), (received.Formats[0].Format.Codec, received.Formats[0].Pictures));
        Assert.NotEmpty(received.Audio);
    }

    [Fact]
    public void Server_that_refuses_udp_is_received_over_tcp_with_basic()
    {
        using ChildProcess server = Serve(Clip, "--auth", "basic", "--tcp-only");
        using LiveInput input = new($"rtsp://admin:p@ss/w:rd@127.0.0.1:{port}/live");
        Reception received = input.End();
        received.AssertWhole(Pictures.Of(Clip));
        Assert.NotEmpty(received.Audio);
        Assert.Contains("changing to TCP", received.Log);
        Assert.DoesNotContain("w:rd", received.Log);
    }

    [Fact]
    public void Tcp_is_received_through_loss_such_as_a_congested_server_causes()
    {
        using ChildProcess server = Serve(Clip, "--tcp-only");
        using LiveInput input = new($"rtsp://127.0.0.1:{port}/live", "loss=5%");
        Reception received = input.End();
        received.AssertNothingIsSpliced(Pictures.Of(Clip));
        Assert.NotEqual(0, received.Counters.PacketsLost);
    }

    [Fact]
    public void Lost_packets_are_sent_again_on_request()
    {
        using ChildProcess server = Serve(Clip with { Frames = 300 }, "--retransmit");
        using LiveInput input =
            new($"rtsp://127.0.0.1:{port}/live", "loss=10%", new InputSettings { Latency = TimeSpan.FromSeconds(3) });
        Assert.NotEqual(0, input.Until(received => received.Counters.PacketsRecovered > 0).Stop().Counters.PacketsRecovered);
    }

    [Fact]
    public void Wrong_password_missing_password_and_wrong_path_are_named()
    {
        using ChildProcess server = Serve(Clip, "--auth", "digest");
        Assert.Equal(
            $"rtsp://127.0.0.1:{port}/live refused the user or the password", Refusal($"admin:secret@127.0.0.1:{port}/live"));
        Assert.Contains("needs a user and a password", Refusal($"127.0.0.1:{port}/live"));
        Assert.EndsWith("404: no such stream; check the path", Refusal($"127.0.0.1:{port}/nothing"));
    }

    private static string Refusal(string url)
    {
        using LiveInput input = new($"rtsp://{url}");
        return Assert.Throws<InputException>(input.End).Message;
    }

    private ChildProcess Serve(TestClip clip, params object[] options)
    {
        string script = Path.Combine(Repository.Root, "tests", "StreamConceal.Transport.Tests", "Rtsp", "camera.py");
        string pipeline = $"filesrc location={clip.Mp4} ! qtdemux name=file file.video_0 ! queue ! h264parse "
            + "! rtph264pay name=pay0 pt=96 mtu=300 file.audio_0 ! queue ! rtpmp4gpay name=pay1 pt=98";
        ChildProcess server = ChildProcess.Start("/usr/bin/python3", [script, port, pipeline, .. options]);
        server.WaitForTcpPort(port);
        return server;
    }
}
