using System.Text.Json;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Repair;

public sealed class LiveRepairTests : IDisposable
{
    private static readonly TestClip Clip = new();
    private readonly TempFolder folder = new();
    private readonly int port = FreePort.Udp();

    private string Input => $"rtp://127.0.0.1:{port}";

    public void Dispose() => folder.Dispose();

    [Fact]
    public void FFmpeg_decodes_without_an_error_what_another_sent_through_loss()
    {
        int outputPort = FreePort.Udp();
        File.WriteAllText(
            folder["out.sdp"], $"v=0\nc=IN IP4 127.0.0.1\nm=video {outputPort} RTP/AVP 96\na=rtpmap:96 H264/90000\n");
        using ChildProcess receiver = Programs.StartFfmpeg(
            "-protocol_whitelist", "file,rtp,udp", "-listen_timeout", 180, "-analyzeduration", 300_000, "-i", folder["out.sdp"],
            "-fps_mode", "passthrough", "-frames:v", 60, folder["got.y4m"]);
        receiver.WaitForUdpPort(outputPort);
        using ChildProcess repair = Programs.StartCli(
            "repair", Input, "-o", $"rtp://127.0.0.1:{outputPort}", "--impair", "loss=2%,seed=1");
        using ChildProcess sender = Send(repair);

        Assert.Empty(receiver.WaitForExit().EnsureSuccess().Error);
        repair.WaitForError("Lost ");
        Assert.Equal(60, Y4mVideo.Read(folder["got.y4m"]).Frames.Count);
        Assert.Contains($"m=video {outputPort} RTP/AVP 96", repair.Interrupt().EnsureSuccess().Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_signal_completes_the_files(bool terminate)
    {
        using ChildProcess repair = Programs.StartCli(
            "repair", Input, "-o", folder["a.mp4"], "-o", folder["a.y4m"], "--report", folder["r.json"]);
        using ChildProcess sender = Send(repair);
        repair.WaitUntil(() => FramesIn(folder["a.y4m"]) >= 10, "ten frames");

        (terminate ? repair.Terminate() : repair.Interrupt()).EnsureSuccess();

        JsonElement report = JsonElement.Parse(File.ReadAllBytes(folder["r.json"]));
        JsonElement[] outputs = [.. report.GetProperty("outputs").EnumerateArray()];
        Assert.Equal(outputs[0].GetProperty("frames").GetInt32(), Y4mVideo.Decode(folder["a.mp4"]).Frames.Count);
        Assert.Equal(outputs[1].GetProperty("frames").GetInt32(), Y4mVideo.Read(folder["a.y4m"]).Frames.Count);
    }

    [Fact]
    public void A_signal_right_after_the_start_is_a_clean_stop_too()
    {
        using ChildProcess repair = Programs.StartCli("repair", Input, "-o", folder["a.mp4"]);
        repair.WaitForUdpPort(port);

        Assert.Contains("0 out", repair.Terminate().EnsureSuccess().Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Recordings_play_up_to_their_last_second_after_a_kill()
    {
        string[] recordings = [folder["a.mp4"], folder["a.mkv"], folder["a.ts"]];
        using ChildProcess repair = Programs.StartCli(
            ["repair", Input, .. recordings.SelectMany(path => new[] { "-o", path }), "--keyframe-interval", "1m"]);
        repair.WaitForUdpPort(port);
        Programs.Ffmpeg("-re", "-i", Clip.Mp4, "-c", "copy", "-f", "rtp", Input);

        // Nothing but the passing of frames may be needed to put them on the disk.
        repair.WaitUntil(
            () => recordings.All(path => PlayableFrames(path) > Clip.Frames - TestClip.FrameRate), "all but a second");
        repair.Signal(9);
        repair.WaitForExit();

        Assert.All(
            recordings,
            path => Assert.InRange(Y4mVideo.Decode(path).Frames.Count, Clip.Frames - TestClip.FrameRate, Clip.Frames));
    }

    private static long FramesIn(string y4m) =>
        File.Exists(y4m) ? new FileInfo(y4m).Length / (Clip.Width * Clip.Height * 3 / 2) : 0;

    private static int PlayableFrames(string path) =>
        ChildProcess.Run("ffprobe", "-v", "quiet", "-show_entries", "packet=pts", "-of", "default=nw=1", path)
            .OutputText.Split("pts=").Length - 1;

    private ChildProcess Send(ChildProcess repair)
    {
        repair.WaitForUdpPort(port);
        return Programs.StartFfmpeg(
            "-re", "-stream_loop", -1, "-i", Clip.Mp4, "-c", "copy", "-f", "rtp", $"{Input}?pkt_size=400");
    }
}
