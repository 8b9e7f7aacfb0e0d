using System.Text.Json.Nodes;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Repair;

/// <summary>What a script expects.</summary>
public sealed class ScriptTests : IDisposable
{
    private static readonly TestClip Clip = new(Sender.Broadcast);

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("ts", "y4m")]
    [InlineData("h264", "mpegts")]
    [InlineData("pcap", "annexb")]
    public void A_pipe_goes_in_and_a_pipe_comes_out(string kind, string format)
    {
        string input = kind == "pcap" ? Clip.ToRtp().SaveAs(folder["in.pcap"]) : Clip.As(kind);
        ChildProcess.Run("bash", "-c",
            $"cat {input} | \"$0\" repair -i - -o - --format {format} --passthrough | cat > {folder["out"]}", Programs.CliPath);

        Assert.Equal(100, Y4mVideo.Decode(folder["out"]).PsnrAgainst(Clip.Decoded));
    }

    [Theory]
    [InlineData("ts", false)]
    [InlineData("mp4", false)]
    [InlineData("mp4", true)]
    public void Impair_writes_a_damaged_file_that_repair_finds_the_damage_in(string container, bool isH265)
    {
        string damaged = folder[$"damaged.{container}"];
        Programs.Cli("impair", (Clip with { IsH265 = isH265 }).Mp4, "-o", damaged, "--drop-frames", "5").EnsureSuccess();
        JsonNode summary =
            JsonNode.Parse(Programs.Cli("repair", damaged, "-o", "null", "--report", "-").EnsureSuccess().OutputText)["summary"];

        Assert.Equal((Clip.Frames, 1), ((int)summary["frames"], (int)summary["framesLost"]));
    }

    [Fact]
    public void Evaluate_gives_one_report_for_several_losses_late_packets_and_a_substream_of_H265()
    {
        Programs.Cli("evaluate", Clip.Mp4, "--loss", "1%,8%", "--late", "8%", "--sender", "camera265", "--substream", "--json",
            folder["a.json"]).EnsureSuccess();
        ILookup<string, JsonNode> rows = JsonNode.Parse(File.ReadAllText(folder["a.json"]))["results"].AsArray()
            .ToLookup(row => (string)row["network"]);

        Assert.Equal(2, rows.Count);
        Assert.All(rows, network => Assert.Equal(
            ["clean", "ffmpeg", "paper", "adaptive-no-window", "adaptive", "adaptive-substream"],
                network.Select(row => (string)row["method"])));
    }

    [Fact]
    public void A_truncated_MP4_is_named_as_such()
    {
        File.WriteAllBytes(folder["cut.mp4"], File.ReadAllBytes(Clip.Mp4)[..5000]);
        ProcessResult run = Programs.Cli("repair", folder["cut.mp4"], "-o", "null");

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("index", run.Error);
    }

    [Fact]
    public void An_H265_camera_behind_MediaMTX_is_recorded_through_loss()
    {
        using MediaMtx server = new();
        using ChildProcess camera = server.Publish(new TestClip { IsH265 = true }.Mp4, "gate");
        using ChildProcess repair = Programs.StartCli(
            "repair", server.Url("gate"), "--rtsp-transport", "udp", "--impair", "loss=5%,seed=1", "--codec", "same", "-o",
                folder["a.mkv"], "--events", "-", "--report", folder["a.json"]);
        repair.WaitUntil(() => repair.Output.Count(letter => letter == '\n') >= 90, "90 frames");

        Assert.Matches("[1-9][0-9]* damaged", repair.Interrupt().EnsureSuccess().Error);

        // On a busy machine x265 falls behind, and the frames that it leaves out are counted.
        JsonNode report = JsonNode.Parse(File.ReadAllText(folder["a.json"]));
        Assert.Equal(
            (int)report["summary"]["frames"] - (int)report["outputs"][0]["framesDropped"],
            Y4mVideo.Decode(folder["a.mkv"]).Frames.Count);
    }
}
