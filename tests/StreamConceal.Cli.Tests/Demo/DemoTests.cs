using System.Globalization;
using System.Text.RegularExpressions;
using StreamConceal.Cli.Demo.Footage;
using StreamConceal.Concealment;
using StreamConceal.Evaluation.Quality;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Demo;

public sealed class DemoTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_printed_PSNR_is_what_repair_gets_from_the_demos_capture()
    {
        TestClip clip = new() { Frames = 30 };

        string printed = Programs.Cli("demo", clip.Mp4, "-o", folder.Path, "--impair", "10%").EnsureSuccess().OutputText;

        foreach ((string row, string method) in ((string, string)[])[("FFmpeg", "ffmpeg"), ("StreamConceal", "adaptive")])
        {
            Programs.Cli("repair", folder["lossy.pcap"], "-o", folder["a.y4m"], "-y", "--method", method).EnsureSuccess();
            Assert.Equal(Y4mVideo.Read(folder["a.y4m"]).PsnrAgainst(clip.Decoded), MeanOf(row), tolerance: 0.006);
            Assert.True(MeanOf(row) < MeanOf("No loss"));
        }

        Y4mVideo video = Y4mVideo.Decode(folder["side-by-side.mp4"]);
        Assert.Equal(((2 * clip.Width) + 8, clip.Frames), (video.Width, video.Frames.Count));
        Assert.Contains($"width={video.Width}", Programs.Ffprobe("-show_streams", folder["side-by-side.png"]));

        double MeanOf(string row) =>
            double.Parse(Regex.Match(printed, $@"{row} +([\d.]+) dB").Groups[1].Value, CultureInfo.InvariantCulture);
    }

    [Theory]
    [InlineData("--substream", "With substream")]
    [InlineData("--codec=h265", "StreamConceal")]
    public void Each_variant_gets_as_far_as_its_picture(string flag, string row)
    {
        ProcessResult result = Programs.Cli("demo", new TestClip { Frames = 30 }.Mp4, "-o", folder.Path, "--impair", "10%", flag);

        Assert.Matches($@"{row} +[\d.]+ dB", result.EnsureSuccess().OutputText);
        Assert.Contains("codec_name=png", Programs.Ffprobe("-show_streams", folder["side-by-side.png"]));
    }

    [Fact]
    public void Earlier_results_are_not_replaced_unasked()
    {
        File.WriteAllText(folder["side-by-side.png"], "precious");

        ProcessResult result = Programs.Cli("demo", new TestClip { Frames = 30 }.Mp4, "-o", folder.Path);

        Assert.Equal((1, "precious"), (result.ExitCode, File.ReadAllText(folder["side-by-side.png"])));
    }

    [Fact]
    public void A_missing_video_is_named_and_no_folder_is_made()
    {
        ProcessResult result = Programs.Cli("demo", folder["missing.mp4"], "-o", folder["out"]);

        Assert.Contains("missing.mp4", result.Error);
        Assert.Equal((1, false), (result.ExitCode, Directory.Exists(folder["out"])));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4.9f)]
    public void The_built_in_scene_moves_and_fills_the_picture(float seconds)
    {
        Harbour harbour = new();
        (Picture first, Picture next) =
            (Picture.Allocate(Harbour.Width, Harbour.Height), Picture.Allocate(Harbour.Width, Harbour.Height));

        harbour.Film(seconds, first);
        harbour.Film(seconds + (1 / 30f), next);

        Assert.InRange(Psnr.Of(first.Luma, next.Luma), 12, 30);
        Assert.InRange(first.Luma.Samples.ToArray().Count(sample => sample < 20), 0, 100);
    }
}
