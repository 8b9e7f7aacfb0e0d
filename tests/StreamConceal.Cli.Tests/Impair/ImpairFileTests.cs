using System.Globalization;
using System.Text.RegularExpressions;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Impair;

public sealed class ImpairFileTests : IDisposable
{
    private static readonly TestClip Clip = new(Sender.Broadcast);

    private readonly TempFolder folder = new();
    private readonly string clean;

    public ImpairFileTests() => clean = Clip.ToRtp().SaveAs(folder["clean.pcap"]);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void With_no_impairment_a_capture_is_copied_exactly()
    {
        Programs.Cli("impair", clean, "-o", folder["copy.pcap"]).EnsureSuccess();

        Assert.Equal(File.ReadAllBytes(clean), File.ReadAllBytes(folder["copy.pcap"]));
    }

    [Theory]
    [InlineData("", "Lost")]
    [InlineData("--outage 3ms@0s", "Countable")]
    public void Wireshark_and_repair_count_the_losses_of_the_summary(string more, string row)
    {
        string summary = Impair($"{clean} -o {folder["lossy.pcap"]} --loss 5% --burst 3 --seed 2 {more}").EnsureSuccess().Error;
        string streams =
            ChildProcess.Run("tshark", "-nqr", folder["lossy.pcap"], "-d", "udp.port==5004,rtp", "-z", "rtp,streams").OutputText;
        Programs.Cli("repair", folder["lossy.pcap"], "-o", "null", "--report", folder["report.json"]).EnsureSuccess();

        int lost = NumberIn(summary, $@"{row}: +(\d+)");
        Assert.InRange(lost, 1, 100);
        Assert.Equal(lost, NumberIn(streams, @"(\d+) \([\d.]+%\)"));
        Assert.Equal(lost, NumberIn(File.ReadAllText(folder["report.json"]), @"(?s)""summary"".*?""packetsLost"": ?(\d+)"));
    }

    [Fact]
    public void The_seed_in_the_summary_repeats_the_run_byte_for_byte()
    {
        const string Network = "--profile weak-wifi --duplicate 2% --corrupt 2%";
        string summary = Impair($"{Clip.Mp4} -o {folder["a.pcap"]} {Network}").EnsureSuccess().Error;
        Impair($"{Clip.Mp4} -o {folder["b.pcap"]} {Network} --seed {NumberIn(summary, @"seed=(\d+)")}").EnsureSuccess();

        Assert.Contains("loss=3%,burst=3", summary);
        Assert.Equal(File.ReadAllBytes(folder["a.pcap"]), File.ReadAllBytes(folder["b.pcap"]));
    }

    [Fact]
    public void A_trace_that_is_written_equals_the_one_learned_and_replays_the_run()
    {
        Impair($"{clean} -o {folder["a.pcap"]} --loss 5% --burst 3 --seed 2 --write-trace {folder["written"]}").EnsureSuccess();
        Impair($"{folder["a.pcap"]} --learn-trace {folder["learned"]}").EnsureSuccess();
        Impair($"{clean} -o {folder["b.pcap"]} --trace {folder["learned"]}").EnsureSuccess();

        Assert.Contains("drop", File.ReadAllText(folder["learned"]));
        Assert.Equal(File.ReadAllText(folder["written"]), File.ReadAllText(folder["learned"]));
        Assert.Equal(File.ReadAllBytes(folder["a.pcap"]), File.ReadAllBytes(folder["b.pcap"]));
    }

    [Theory]
    [InlineData("mkv", 99)]
    [InlineData("ts", 99)]
    [InlineData("h264", 33)]
    [InlineData("y4m", 33)]
    public void A_looped_video_is_one_unbroken_stream(string format, double leastPsnr)
    {
        Impair($"{Clip.As(format)} -o {folder["a.pcap"]} --loop 2").EnsureSuccess();
        Programs.Cli("repair", folder["a.pcap"], "-o", folder["a.y4m"]).EnsureSuccess();

        Y4mVideo twice = Clip.Decoded with { Frames = [.. Clip.Decoded.Frames, .. Clip.Decoded.Frames] };
        Assert.InRange(Y4mVideo.Read(folder["a.y4m"]).PsnrAgainst(twice), leastPsnr, 100);
    }

    [Theory]
    [InlineData("IN -o OUT --loss 120%", 2, "--loss: '120%' is outside 0 to 100%")]
    [InlineData("IN -o OUT --loss 0.05", 2, "could mean 0.05% or 5%")]
    [InlineData("IN -o OUT --loss 90% --burst 2", 2, "--burst: a mean run of 2 is impossible")]
    [InlineData("IN -o OUT --trace IN", 2, "line 1: not a loss trace")]
    [InlineData("IN -o IN -y", 2, "is the input")]
    [InlineData("IN -o LINK -y", 2, "is the input")]
    [InlineData("IN -o OUT --write-trace OUT", 2, "named twice")]
    [InlineData("IN -o OUT --loop 2", 2, "--loop needs a video file")]
    [InlineData("IN -o OUT.xyz", 2, ".pcap")]
    [InlineData("IN", 2, "-o")]
    [InlineData("IN -o OUT --port 9", 1, "port 9")]
    [InlineData("OUT.missing.pcap -o OUT", 1, "missing.pcap")]
    [InlineData("IN -o OUT --write-trace OUT/no/folder", 1, "no/folder")]
    public void Bad_input_gets_one_line_and_nothing_is_written(string arguments, int exitCode, string message)
    {
        File.CreateSymbolicLink(folder["link.pcap"], clean);
        byte[] before = File.ReadAllBytes(clean);

        ProcessResult result = Impair(Regex.Replace(arguments, "IN|OUT|LINK", word => word.Value switch
        {
            "IN" => clean,
            "OUT" => folder["out.pcap"],
            _ => folder["link.pcap"],
        }));

        Assert.Contains(message, Assert.Single(result.Error.TrimEnd().Split('\n')));
        Assert.Equal((exitCode, 2), (result.ExitCode, Directory.GetFiles(folder.Path).Length));
        Assert.Equal(before, File.ReadAllBytes(clean));
    }

    [Fact]
    public void An_existing_file_is_replaced_only_on_request()
    {
        File.WriteAllText(folder["a.pcap"], "precious");

        Assert.Contains("-y", Impair($"{clean} -o {folder["a.pcap"]}").Error);
        Assert.Equal("precious", File.ReadAllText(folder["a.pcap"]));

        Impair($"{clean} -o {folder["a.pcap"]} -y").EnsureSuccess();
        Assert.Equal(File.ReadAllBytes(clean), File.ReadAllBytes(folder["a.pcap"]));
    }

    private static ProcessResult Impair(string arguments) =>
        Programs.Cli(["impair", .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

    private static int NumberIn(string text, string pattern)
    {
        Assert.Matches(pattern, text);
        return int.Parse(Regex.Match(text, pattern).Groups[1].Value, CultureInfo.InvariantCulture);
    }
}
