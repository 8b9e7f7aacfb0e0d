using System.Globalization;
using System.Text.RegularExpressions;
using StreamConceal.Concealment;
using StreamConceal.Evaluation.Quality;
using StreamConceal.Testing;

namespace StreamConceal.Evaluation.Tests.Quality;

public class FrameQualityTests
{
    [Fact]
    public void Psnr_and_ssim_agree_with_ffmpegs_filters()
    {
        using TempFolder folder = new();
        string original = new TestClip().As("y4m"), blurred = folder["blurred.y4m"];
        Programs.Ffmpeg("-i", original, "-vf", "boxblur=1,eq=brightness=0.02", "-frames:v", 1, blurred);
        string Filter(string name) =>
            Programs.Ffmpeg("-i", original, "-i", blurred, "-lavfi", $"{name}=stats_file=-", "-frames:v", 1, "-f", "null", "-")
                .OutputText;
        string psnr = Filter("psnr"), ssim = Filter("ssim");

        FrameQuality quality = Clips.Open(original, 1).Frames(default).Zip(
            Clips.Open(blurred, 1).Frames(default), (a, b) => FrameQuality.Of(a.Frame.Picture, b.Frame.Picture)).First();

        Assert.Equal(Field(psnr, "psnr_y"), quality.LumaPsnr, tolerance: 0.006);
        Assert.Equal(
            10 * Math.Log10(2 * 255 * 255 / (Field(psnr, "mse_u") + Field(psnr, "mse_v"))), quality.ChromaPsnr, tolerance: 0.006);
        Assert.Equal(Field(ssim, "Y"), quality.Ssim, tolerance: 0.0001);
    }

    [Fact]
    public void An_exact_match_scores_the_ceiling()
    {
        Picture picture = Picture.Allocate(17, 9);

        Assert.Equal(new FrameQuality(Psnr.Ceiling, Psnr.Ceiling, 1), FrameQuality.Of(picture, picture));
    }

    [Fact]
    public void Only_the_samples_of_lost_blocks_count_for_the_papers_figure()
    {
        Picture original = Picture.Allocate(20, 20), result = Picture.Allocate(20, 20);
        result.Luma.Row(0).Fill(255);
        result.Luma.Row(19)[19] = 255;

        double psnr = Psnr.OfLostBlocks(original.Luma, result.Luma, new DamageMap(2, 2) { [1, 1] = true });

        Assert.Equal(10 * Math.Log10(4 * 4), psnr, precision: 9);
    }

    private static double Field(string statistics, string name) =>
        double.Parse(Regex.Match(statistics, $@"\b{name}:([\d.]+)").Groups[1].Value, CultureInfo.InvariantCulture);
}
