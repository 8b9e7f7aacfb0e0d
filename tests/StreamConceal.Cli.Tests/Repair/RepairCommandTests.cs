using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Cli.Tests.Repair;

public sealed class RepairCommandTests : IDisposable
{
    private static readonly TestClip Clip = new();
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Standard_output_holds_only_the_video_and_the_report_agrees_with_the_summary()
    {
        DatagramRecording sent = Clip.ToRtp();
        DatagramRecording received = sent.Through("drop-frames=7,20");
        int lost = sent.Datagrams.Count - received.Datagrams.Count;

        ProcessResult run = Programs.Cli(
            "repair", received.SaveAs(folder["in.pcap"]), "-o", "-", "--report", folder["r.json"]).EnsureSuccess();

        Assert.Equal(45, Y4mVideo.Parse(run.Output).Frames.Count);
        Assert.Contains(Processor.Description, run.Error, StringComparison.Ordinal);
        Assert.Matches($@"(?s), {lost} lost.*45 out, 2 damaged.*198 concealed.*Time:", run.Error);
        using JsonDocument report = JsonDocument.Parse(File.ReadAllBytes(folder["r.json"]));
        JsonElement[] rows = [.. report.RootElement.GetProperty("frames").EnumerateArray()];
        Assert.Equal(1, report.RootElement.GetProperty("version").GetInt32());
        Assert.Equal(lost, report.RootElement.GetProperty("summary").GetProperty("packetsLost").GetInt32());
        Assert.Equal(lost, rows.Sum(row => row.GetProperty("packetsLost").GetInt32()));
        Assert.Equal(
            Enumerable.Range(0, 45).Select(n => n is 7 or 20 ? 99 : 0),
            rows.Select(row => row.GetProperty("macroblocksConcealed").GetInt32()));
    }

    [Fact]
    public void A_file_is_replaced_only_with_y_and_never_by_an_input_that_fails()
    {
        File.WriteAllText(folder["a.mp4"], "precious");
        File.WriteAllText(folder["r.json"], "precious");
        File.WriteAllText(folder["junk.pcap"], "no capture at all");

        AssertOneLine(Programs.Cli("repair", Clip.Mp4, "-o", folder["a.mp4"]), "a.mp4 exists already; -y replaces it");
        Assert.Equal(
            1, Programs.Cli("repair", folder["junk.pcap"], "-o", folder["a.mp4"], "--report", folder["r.json"], "-y").ExitCode);
        Assert.Equal("preciousprecious", File.ReadAllText(folder["a.mp4"]) + File.ReadAllText(folder["r.json"]));
        Programs.Cli("repair", Clip.Mp4, "-o", folder["a.mp4"], "-y").EnsureSuccess();
        Assert.Equal(45, Y4mVideo.Decode(folder["a.mp4"]).Frames.Count);
    }

    [Fact]
    public void Bad_input_gets_one_line_and_leaves_no_file()
    {
        using UdpClient taken = new(new IPEndPoint(IPAddress.Loopback, FreePort.Udp()));
        string empty = new DatagramRecording().SaveAs(folder["empty.pcap"]);

        AssertOneLine(Programs.Cli("repair", folder["missing.pcap"], "-o", folder["a.mp4"]), "missing.pcap");
        AssertOneLine(Programs.Cli("repair", empty, "-o", folder["a.mp4"]), "empty.pcap");
        AssertOneLine(Programs.Cli("repair", $"rtp://{taken.Client.LocalEndPoint}", "-o", folder["a.mp4"]), "in use");
        AssertOneLine(Programs.Cli("repair", Clip.Mp4, "-o", folder["nowhere/a.mp4"]), "its folder does not exist");
        Assert.Equal([empty], Directory.GetFiles(folder.Path));
    }

    [Fact]
    public void Wrong_usage_names_every_flag_at_fault_and_exits_with_two()
    {
        ProcessResult values = Programs.Cli(
            "repair", "a.pcap", "-o", "a.avi", "--hold-above", 30, "--look-ahead", 999, "--rho", 0.7);
        ProcessResult unknown = Programs.Cli("repair", "a.pcap", "-o", "null", "--colour");

        Assert.Equal((2, 2), (values.ExitCode, unknown.ExitCode));
        Assert.Matches(
            "(?s)--hold-above: '30' is not a percentage.*--look-ahead: .*--output: 'a.avi'.*--rho: needs", values.Error);
        Assert.Contains("--colour", unknown.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void The_log_is_JSON_on_request()
    {
        ProcessResult run = Programs.Cli("repair", Clip.Mp4, "-o", "null", "--log-format", "json").EnsureSuccess();

        JsonElement[] events = [.. run.Error.TrimEnd().Split('\n').Select(line => JsonElement.Parse(line))];
        Assert.Contains(events, each => each.TryGetProperty("Frames", out JsonElement frames) && frames.GetInt32() == 45);
    }

    [Fact]
    public void A_closed_pipe_ends_a_run_that_has_no_other_output()
    {
        string input = (Clip with { Frames = 150 }).Mp4;
        ProcessResult run = ChildProcess.Run(
            "bash", "-c", "set -o pipefail; \"$0\" repair \"$1\" -o - | head -c 9", Programs.CliPath, input);

        Assert.Equal((1, "YUV4MPEG2"), (run.ExitCode, run.OutputText));
        Assert.Contains("cannot write standard output: Broken pipe", run.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("150 out", run.Error, StringComparison.Ordinal);
    }

    private static void AssertOneLine(ProcessResult run, string cause)
    {
        Assert.Equal(1, run.ExitCode);
        Assert.Contains(cause, Assert.Single(run.Error.TrimEnd().Split('\n')), StringComparison.Ordinal);
    }
}
