using System.Runtime.InteropServices;
using StreamConceal.Pipeline.Tests.Session;
using StreamConceal.Testing;
using static StreamConceal.Pipeline.Tests.Session.TestStream;

namespace StreamConceal.Pipeline.Tests.Outputs;

public sealed class AudioTests : IDisposable
{
    private const int Seconds = 60;
    private const int Rate = 8000;
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>
    /// The sound is decoded by counting samples, as the least forgiving player would. A beep starts with
    /// every 300th picture, and one audio frame in twenty is missing.
    /// </summary>
    [Theory]
    [InlineData("aac", 48000, 1, "mp4")]
    [InlineData("aac", 44100, 2, "ts")]
    [InlineData("libopus", 48000, 2, "mp4")]
    [InlineData("pcm_mulaw", 8000, 1, "mkv")]
    [InlineData("pcm_alaw", 8000, 1, "flv")]
    public void Sound_stays_within_a_frame_of_the_picture_through_a_minute_of_loss(
        string codec, int rate, int channels, string container)
    {
        MakeInput(
            codec,
            rate,
            channels,
            Seconds,
            "-bsf:a",
            "noise=amount=0:drop=eq(mod(n\\,20)\\,7)*gt(mod(pts*tb\\,10)\\,0.3)*lt(mod(pts*tb\\,10)\\,9.7)");
        string output = folder[$"a.{container}"];
        Run(new() { Input = folder["in.mkv"], Outputs = { output }, Passthrough = true });

        ProcessResult decoded = Programs.Ffmpeg("-i", output, "-ac", 1, "-ar", Rate, "-f", "s16le", "-");
        Assert.Empty(decoded.Error);
        short[] samples = MemoryMarshal.Cast<byte, short>(decoded.Output).ToArray();
        double audioStart = Number(Probe(output, "a", "stream=start_time")[0]);
        double[] times = [.. Probe(output, "v", "packet=pts_time").Select(Number)];
        for (int second = 10; second < Seconds; second += 10)
        {
            double beep = audioStart + ((double)Array.FindIndex(samples, (second - 5) * Rate, sample => sample > 4000) / Rate);
            Assert.InRange(beep - times[second * 30], -1.0 / 30, 1.0 / 30);
        }
    }

    [Fact]
    public void An_output_that_cannot_hold_the_audio_says_so_once()
    {
        MakeInput("pcm_mulaw", 8000, 1, 1);
        TestStream stream = Run(
            new() { Input = folder["in.mkv"], Outputs = { folder["a.mp4"], folder["a.mkv"], folder["a.y4m"] } });

        Assert.Equal(1, stream.Log.Count("a.mp4 cannot hold G.711 audio"));
        Assert.Equal(1, stream.Log.Count("a.y4m cannot hold audio"));
        Assert.Empty(Probe(folder["a.mp4"], "a", "stream=codec_name"));
        Assert.Equal(["pcm_mulaw"], Probe(folder["a.mkv"], "a", "stream=codec_name"));
    }

    [Fact]
    public void Sound_that_begins_late_is_led_in_by_silence()
    {
        string clip = new TestClip { HasAudio = true }.Mp4;
        Programs.Ffmpeg("-i", clip, "-itsoffset", 0.5, "-i", clip, "-map", "0:v", "-map", "1:a", "-c", "copy", folder["in.mkv"]);
        Run(new() { Input = folder["in.mkv"], Outputs = { folder["a.mp4"] } });

        byte[] sound = Programs.Ffmpeg("-i", folder["a.mp4"], "-ar", Rate, "-f", "s16le", "-").Output;
        double start = (double)MemoryMarshal.Cast<byte, short>(sound).IndexOfAnyExceptInRange<short>(-1000, 1000) / Rate;
        Assert.InRange(start - 0.5, -1.0 / 30, 1.0 / 30);
    }

    [Fact]
    public void Sound_waits_for_pictures_that_look_ahead_holds_back()
    {
        TestClip clip = new() { HasAudio = true, Frames = 150 };
        StreamOptions options = new() { Input = clip.Mp4, Outputs = { folder["a.mkv"] }, LookAhead = 90, Passthrough = true };
        TestStream stream = Run(options);

        Assert.Equal(150, stream.Statistics.Frames.Forwarded);
        Assert.Equal(Probe(clip.Mp4, "a", "packet=size")[1..], Probe(folder["a.mkv"], "a", "packet=size"));
    }

    [Fact]
    public void Audio_can_be_left_out()
    {
        Run(new() { Input = new TestClip { HasAudio = true }.Mp4, Outputs = { folder["a.mkv"] }, NoAudio = true });

        Assert.Empty(Probe(folder["a.mkv"], "a", "stream=codec_name"));
    }

    private void MakeInput(string codec, int rate, int channels, int seconds, params object[] more) => Programs.Ffmpeg(
    [
        "-f", "lavfi", "-i", $"color=size=32x32:rate=30:duration={seconds}",
        "-f", "lavfi", "-i",
        $"aevalsrc=lt(mod(t\\,10)\\,0.2)*sin(4000*t)/2:sample_rate={rate}:nb_samples={rate / 50}:duration={seconds}",
        "-preset", "ultrafast", "-ac", channels, "-c:a", codec, "-aac_coder", "fast", "-compression_level", 0,
        .. more, folder["in.mkv"],
    ]);
}
