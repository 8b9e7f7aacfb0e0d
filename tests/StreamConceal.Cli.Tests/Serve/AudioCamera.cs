using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Serve;

/// <summary>A real sender of a tiny clip and a tone, over and over, with the SDP file that describes it.</summary>
internal sealed class AudioCamera : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly ChildProcess sender;

    /// <param name="encoder">FFmpeg's name for the audio encoder.</param>
    public AudioCamera(string encoder)
    {
        int port = FreePort.Udp();
        int rate = encoder.StartsWith("pcm", StringComparison.Ordinal) ? 8000 : 48_000;
        sender = Programs.StartFfmpeg(
            "-re", "-stream_loop", -1, "-i", new TestClip().As("ts"), "-re", "-f", "lavfi", "-i", $"sine=441:sample_rate={rate}",
            "-map", "0:v", "-c", "copy", "-f", "rtp", RunningService.Rtp(port),
            "-map", "1:a", "-c", encoder, "-max_delay", 0, "-f", "rtp", RunningService.Rtp(port + 2), "-sdp_file", Sdp);
        sender.WaitUntil(() => File.Exists(Sdp) && File.ReadAllText(Sdp).Contains("m=audio"), "the SDP");
    }

    public string Sdp => folder["camera.sdp"];

    public void Dispose()
    {
        sender.Dispose();
        folder.Dispose();
    }
}
