using System.Text;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Repair;

public sealed class WindowTests
{
    private const int Width = 640;
    private const int Height = 480;

    [Fact]
    public void The_window_shows_the_feed_splits_marks_and_quits_on_its_keys()
    {
        using ChildProcess server = ChildProcess.Start(
            "Xvfb", "-displayfd", 1, "-nolisten", "tcp", "-screen", 0, $"{Width}x{Height}x24");
        server.WaitUntil(() => server.Output is [.., (byte)'\n'], "a display");
        string display = $":{Encoding.ASCII.GetString(server.Output).Trim()}";
        Dictionary<string, string> environment =
            new() { ["DISPLAY"] = display, ["SDL_VIDEO_DRIVER"] = "x11", ["SDL_RENDER_DRIVER"] = "software" };
        string input = $"rtp://127.0.0.1:{FreePort.Udp()}";
        using ChildProcess repair = ChildProcess.Start(
            environment, Programs.CliPath, "repair", input, "-o", "window", "--impair", "loss=40%");
        repair.WaitForUdpPort(new Uri(input).Port);
        using ChildProcess sender = Programs.StartFfmpeg(
            "-re", "-f", "lavfi", "-i", "color=0x0000ff:size=160x120:rate=30",
            "-c:v", "libx264", "-tune", "zerolatency", "-threads", 1, "-g", 10, "-f", "rtp", input);

        repair.WaitUntil(() => Pixel(Width / 2, 300) is [< 20, < 20, > 230], "the blue picture");
        Press("s");
        repair.WaitUntil(() => Pixel(Width / 2, 300) is [255, 255, 255], "the divider");
        Press("m");
        repair.WaitUntil(() => Pixel(480, 300) is [> 30, < 20, > 200], "a mark");
        Press("q");

        Assert.Contains("Output:      window", repair.WaitForExit().EnsureSuccess().Error, StringComparison.Ordinal);
        server.Terminate();

        byte[] Pixel(int x, int y) => Programs.Ffmpeg(
            "-f", "x11grab", "-draw_mouse", 0, "-video_size", "1x1", "-i", $"{display}+{x},{y}", "-frames:v", 1,
            "-pix_fmt", "rgb24", "-f", "rawvideo", "-").Output;

        void Press(string key)
        {
            using ChildProcess xdotool = ChildProcess.Start(environment, "xdotool", "key", key);
            xdotool.WaitForExit().EnsureSuccess();
        }
    }

    [Fact]
    public void Without_a_display_it_says_so()
    {
        using ChildProcess repair = ChildProcess.Start(
            "env", "-u", "DISPLAY", "SDL_VIDEO_DRIVER=x11", Programs.CliPath, "repair", new TestClip().Mp4, "-o", "window");

        ProcessResult run = repair.WaitForExit();

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("there is no display", run.Error, StringComparison.Ordinal);
    }
}
