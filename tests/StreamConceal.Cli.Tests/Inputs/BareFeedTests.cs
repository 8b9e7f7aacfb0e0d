using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Inputs;

public class BareFeedTests
{
    [Fact]
    public void In_bare_H264_from_a_lossy_link_the_decoder_alone_finds_the_damage_and_the_picture_recovers()
    {
        using TempFolder folder = new();
        TestClip clip = new(Sender.Drone) { Frames = 90 };
        int port = FreePort.Udp();
        File.WriteAllText(folder["losses.trace"], "streamconceal-trace 1\npass 14\ndrop 1\npass 9\ndrop 2\npass 100000\nend\n");
        using ChildProcess repair = Programs.StartCli(
            "repair", $"udp://127.0.0.1:{port}", "--impair", $"trace={folder["losses.trace"]}", "-o", folder["out.y4m"]);
        repair.WaitForUdpPort(port);

        Programs.Ffmpeg("-readrate", 4, "-i", clip.Mp4, "-c", "copy", "-f", "h264", $"udp://127.0.0.1:{port}?pkt_size=1460");
        repair.WaitUntil(
            () => new FileInfo(folder["out.y4m"]) is { Exists: true, Length: > 80 * 176 * 144 * 3 / 2 }, "most frames");
        ProcessResult result = repair.Interrupt();

        Y4mVideo repaired = Y4mVideo.Read(folder["out.y4m"]);
        Assert.Matches(@"out, [1-9]\d* damaged", result.Error);
        Assert.InRange(repaired.Frames.Count, clip.Frames - 10, clip.Frames);
        Assert.Contains(clip.Decoded.Frames[75], repaired.Frames);
    }
}
