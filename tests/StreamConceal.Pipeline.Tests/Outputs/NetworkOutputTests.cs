using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Outputs;

public sealed class NetworkOutputTests : IDisposable
{
    private const int Wanted = 20;
    private static readonly TestClip Clip = new() { HasAudio = true };
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("udp://127.0.0.1:{0}", "udp://127.0.0.1:{0}")]
    [InlineData("srt://127.0.0.1:{0}", "srt://127.0.0.1:{0}?mode=listener")]
    [InlineData("rtmp://127.0.0.1:{0}/live/key", "-listen 1 rtmp://127.0.0.1:{0}/live/key")]
    [InlineData("rtsp://127.0.0.1:{0}/gate", "-rtsp_flags listen rtsp://127.0.0.1:{0}/gate")]
    public void FFmpeg_receives_picture_and_sound(string output, string receiving)
    {
        bool isTcp = output.StartsWith("rt", StringComparison.Ordinal);
        int port = isTcp ? FreePort.Tcp() : FreePort.Udp();
        using ChildProcess receiver = Receive(string.Format(null, receiving, port));
        receiver.WaitUntil(() => isTcp ? FreePort.IsTcpListening(port) : FreePort.IsUdpBound(port), "its port");
        using TestStream stream = Start(string.Format(null, output, port));

        AssertReceived(receiver);
    }

    [Fact]
    public void An_SRT_caller_can_fetch_the_stream()
    {
        int port = FreePort.Udp();
        using TestStream stream = Start($"srt://127.0.0.1:{port}?mode=listener");
        stream.WaitUntil(_ => FreePort.IsUdpBound(port), "its port");
        using ChildProcess receiver = Receive($"srt://127.0.0.1:{port}?connect_timeout=60000");

        AssertReceived(receiver);
    }

    [Fact]
    public void The_written_SDP_lets_FFmpeg_receive_RTP()
    {
        int port = FreePort.Udp();
        StreamOptions options = new() { Input = Clip.Mp4, Outputs = { $"rtp://127.0.0.1:{port}" }, OutputSdp = folder["a.sdp"] };
        using (TestStream first = new(options))
        {
            first.WaitUntil(_ => File.Exists(folder["a.sdp"]), "the SDP");
        }

        using ChildProcess receiver = Receive($"-protocol_whitelist file,rtp,udp -listen_timeout 180 {folder["a.sdp"]}");
        receiver.WaitForUdpPort(port + 2);
        using TestStream stream = Start($"rtp://127.0.0.1:{port}");

        AssertReceived(receiver);
    }

    [Fact]
    public void A_dead_receiver_costs_only_its_own_frames_and_is_found_again()
    {
        int port = FreePort.Tcp();
        string url = $"rtmp://127.0.0.1:{port}/live/secret";
        using TestStream stream = Start(url, folder["record.mkv"]);
        for (int visit = 1; visit <= 2; visit++)
        {
            stream.WaitUntil(now => now.Outputs is [{ State: OutputState.Reconnecting }, _], "the loss of the receiver");
            using ChildProcess receiver = Receive($"-listen 1 {url}");
            AssertReceived(receiver);
        }

        stream.Dispose();
        Assert.True(stream.Statistics.Outputs[0] is { FramesDropped: > 0, Reconnects: >= 2 });
        Assert.Equal(stream.Statistics.Frames.Count, Y4mVideo.Decode(folder["record.mkv"]).Frames.Count);
        Assert.True(stream.Log.Count("Connection refused") > 0);
        Assert.Equal(0, stream.Log.Count("secret"));
    }

    [Fact]
    public void An_abandoned_RTSP_output_closes_its_connection()
    {
        int port = FreePort.Tcp();
        string url = $"rtsp://127.0.0.1:{port}/gate";
        using ChildProcess receiver = Programs.StartFfmpeg("-rtsp_flags", "listen", "-i", url, "-c", "copy", "-f", "null", "-");
        receiver.WaitForTcpPort(port);
        using MediaPacket keyframe = new();
        keyframe.SetVideo(Clip.AccessUnits()[0].Data, isKeyframe: true);
        keyframe.Retime(0, 3000);
        PushDestination destination = new(OutputTarget.Parse(url), NullLogger.Instance, CancellationToken.None);
        destination.Write(keyframe, new StreamTracks(new VideoTrack(new(Clip.Width, Clip.Height), new FrameRate(30)), null));
        Assert.True(IsConnected());

        destination.Abandon();

        Assert.False(IsConnected());

        bool IsConnected() => Array.Exists(
            IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpConnections(),
            each => each.RemoteEndPoint.Port == port && each.State is TcpState.Established or TcpState.CloseWait);
    }

    [Fact]
    public void A_receiver_that_never_answers_holds_up_neither_the_others_nor_the_end()
    {
        using TcpListener silent = new(IPAddress.Loopback, 0);
        silent.Start();
        TestStream stream = TestStream.Run(
            new() { Input = Clip.Mp4, Outputs = { $"rtmp://{silent.LocalEndpoint}/a/b", folder["a.ts"] } });

        Assert.True(stream.Statistics.Outputs[0] is { Frames: 0, FramesDropped: 45, HasFailed: true });
        Assert.Equal(45, Y4mVideo.Decode(folder["a.ts"]).Frames.Count);
    }

    [Fact]
    public async Task A_subscriber_joins_at_a_keyframe_of_its_own_and_a_stuck_one_disturbs_nobody()
    {
        using TestStream stream = new(new()
        {
            Input = TestStream.Endless(Clip, folder),
            RealTime = true,
            KeyframeInterval = TimeSpan.FromMinutes(10),
        });
        using CancellationTokenSource leave = new();
        System.IO.Pipelines.Pipe unread = new(new(pauseWriterThreshold: 1, resumeWriterThreshold: 1));
        Task stuck = stream.Session.ServeAsync(MpegTsTo(unread.Writer.AsStream()), leave.Token);
        await unread.Reader.ReadAsync();
        using ChildProcess receiver = Receive("pipe:0");

        await stream.Session.ServeAsync(MpegTsTo(receiver.Input), CancellationToken.None);

        AssertReceived(receiver);
        Assert.False(stuck.IsCompleted);
        await leave.CancelAsync();
        await stuck;
    }

    private TestStream Start(params string[] outputs)
    {
        StreamOptions options = new() { Input = TestStream.Endless(Clip, folder), KeyframeInterval = TimeSpan.FromSeconds(0.25) };
        Array.ForEach(outputs, options.Outputs.Add);
        return new TestStream(options);
    }

    private ChildProcess Receive(string input) => Programs.StartFfmpeg(
    [
        "-y", "-analyzeduration", 300_000, .. input.Split(' ')[..^1], "-i", input.Split(' ')[^1],
        "-fps_mode", "passthrough", "-frames:v", Wanted, folder["got.y4m"], "-map", "0:a", "-frames:a", 10, folder["got.wav"],
    ]);

    private void AssertReceived(ChildProcess receiver)
    {
        Assert.Empty(receiver.WaitForExit().EnsureSuccess().Error);
        (IReadOnlyList<byte[]> frames, IReadOnlyList<byte[]> sent) =
            (Y4mVideo.Read(folder["got.y4m"]).Frames, Clip.Decoded.Frames);
        Assert.Equal(Wanted, frames.Count);
        Assert.All(frames, frame => Assert.Contains(sent, original => RecordingTests.Alike(frame, original)));
        Assert.True(File.ReadAllBytes(folder["got.wav"]).Distinct().Count() > 200, "the tone is missing");
    }

    private static Subscriber MpegTsTo(Stream client) => (_, leaving) => new SubscriberDestination(client, "mpegts", leaving);
}
