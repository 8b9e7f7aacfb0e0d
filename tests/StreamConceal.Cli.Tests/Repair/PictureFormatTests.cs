using System.Globalization;
using System.Text.RegularExpressions;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Repair;

public class PictureFormatTests
{
    [Theory]
    [InlineData("yuv420p", "interlaced=1")]
    [InlineData("yuv422p", "bframes=0")]
    [InlineData("yuv420p10le", "bframes=0")]
    [InlineData("yuv422p10le", "interlaced=1")]
    public void Interlaced_422_and_10_bit_streams_decode_exactly_and_are_concealed_no_worse_than_by_FFmpeg(
        string format, string x264)
    {
        using TempFolder folder = new();
        string clip = folder["clip.mp4"], capture = folder["lossy.pcap"];
        Programs.Ffmpeg("-i", new TestClip().Mp4, "-pix_fmt", format, "-c:v", "libx264", "-preset", "veryfast",
            "-x264-params", $"{x264}:keyint=15:scenecut=0:b-adapt=0:slices=2:threads=1:cpu-independent=1", clip);
        Programs.Cli(
            "impair", clip, "-o", capture, "--drop-frames", "7,22", "--drop", "last-packet:15%", "--seed", 1).EnsureSuccess();

        double Psnr(string input, string method)
        {
            Programs.Cli("repair", input, "-o", folder["out.y4m"], "-y", "--method", method).EnsureSuccess();
            string log =
                Programs.Ffmpeg("-v", "info", "-i", folder["out.y4m"], "-i", clip, "-lavfi", "psnr", "-f", "null", "-").Error;
            string average = Regex.Match(log, @"average:(\S+)").Groups[1].Value;
            return average == "inf" ? double.PositiveInfinity : double.Parse(average, CultureInfo.InvariantCulture);
        }

        Assert.Equal(double.PositiveInfinity, Psnr(clip, "adaptive"));
        Assert.InRange(Psnr(capture, "adaptive"), Psnr(capture, "ffmpeg"), 60);
    }
}
