using System.Text.Json.Nodes;
using StreamConceal.Cli.Tests.Serve;
using StreamConceal.Testing;

namespace StreamConceal.Cli.Tests.Repair;

/// <summary>A run that exits with 0 has written playable files, and no run changes a file that it reads.</summary>
public sealed class FileSafetyTests : IDisposable
{
    private static readonly TestClip Clip = new();
    private static readonly string[] Kinds = ["mp4", "mov", "mkv", "ts", "flv", "264", "m3u8", "y4m"];

    /// <summary>The JIT maps its code from a file, to which a limit on size would apply.</summary>
    private static readonly Dictionary<string, string> Unmapped = new() { ["DOTNET_EnableWriteXorExecute"] = "0" };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("repair in.mp4 -y -o dd/in.mp4")]
    [InlineData("repair in.mp4 -y -o hard.mp4")]
    [InlineData("repair in.pcap -y --impair trace=in.trace --events dd/in.trace")]
    [InlineData("repair in.mp4 -o - >>hard.mp4")]
    [InlineData("impair in.mp4 -y -o out.pcap --write-trace hard.mp4")]
    [InlineData("impair in.mp4 -y -o out.pcap --trace in.trace --sdp dd/in.trace")]
    [InlineData("evaluate in.mp4 -y --json dd/hard.mp4")]
    [InlineData("serve -c in.json --Streams:a:Input=in.mp4 --Streams:a:Report=dd/in.json --Streams:a:Overwrite=true")]
    [InlineData("serve -c in.json --Streams:a:Input=in.mp4 --Streams:b:Input=in.pcap --Streams:b:Outputs=hard.mp4")]
    public void No_flag_writes_over_what_the_run_reads(string command)
    {
        File.Copy(Clip.Mp4, folder["in.mp4"]);
        Clip.ToRtp().SaveAs(folder["in.pcap"]);
        File.Copy(
            Path.Combine(Repository.Root, "tests/StreamConceal.Cli.Tests/Compatibility/0.1.0/loss.trace"), folder["in.trace"]);
        File.WriteAllText(folder["in.json"], "{}");
        Dictionary<string, byte[]> before = Directory.GetFiles(folder.Path).ToDictionary(path => path, File.ReadAllBytes);

        ProcessResult run = Shell($"ln -s . dd; ln in.mp4 hard.mp4; \"$0\" {command}");

        Assert.Equal(2, run.ExitCode);
        Assert.Matches("is also|is the input|a file of its own", run.Error);
        Assert.All(before, file => Assert.True(file.Value.SequenceEqual(File.ReadAllBytes(file.Key))));
    }

    [Fact]
    public void Every_kind_of_output_reports_a_disk_that_fails()
    {
        string[] names = [.. Kinds.Select(kind => $"a.{kind}")];
        ProcessResult run = Shell(
            $"ulimit -f 4; \"$0\" repair {Clip.Mp4} -o {string.Join(" -o ", names)} -o null --report r.json --events e.json "
            + "-o - --format mpegts >out");

        Assert.Equal(1, run.ExitCode);
        Assert.All(
            [.. names.Select(name => name == "a.m3u8" ? @"a-\d+\.ts" : name), "r.json", "e.json", "standard output"],
            name => Assert.Matches($"cannot write {name}: File too large", run.Error));
        Assert.Empty(Directory.GetFiles(folder.Path, "a-*.ts"));
    }

    [Fact]
    public void A_disk_that_fails_at_the_last_byte_is_reported_too()
    {
        string[] names = ["a.mp4", "a.mkv", "a.ts"];
        Shell($"\"$0\" repair {Clip.Mp4} -o {string.Join(" -o ", names)}").EnsureSuccess();

        foreach (string name in names)
        {
            long limit = new FileInfo(folder[name]).Length - 1;
            Assert.Equal(1, Shell($"prlimit --fsize={limit} \"$0\" repair {Clip.Mp4} -y -o {name}").ExitCode);
        }
    }

    [Theory]
    [InlineData("repair CLIP -o a.ts --segment 1s")]
    [InlineData("repair CLIP -o rtp://127.0.0.1:PORT --output-sdp a.sdp")]
    [InlineData("impair CLIP -o a.pcap")]
    [InlineData("evaluate CLIP --frames 5 --json a.json")]
    public void Other_files_report_a_disk_that_fails_in_one_line(string command)
    {
        command = command.Replace("CLIP", Clip.Mp4).Replace("PORT", $"{FreePort.Udp()}");
        ProcessResult run = Shell($"prlimit --fsize=50 \"$0\" {command}");

        Assert.Equal(1, run.ExitCode);
        Assert.Matches("error: cannot write a.*: File too large", run.Error);
    }

    [Fact]
    public void Live_recordings_resume_when_there_is_room_and_keep_what_they_had()
    {
        int port = FreePort.Udp();
        using ChildProcess repair = ChildProcess.Start(
            Unmapped, Programs.CliPath, "repair", RunningService.Rtp(port), "--keyframe-interval", "200ms", "-o", "null",
            "-o", folder["a.ts"], "-o", folder["b.y4m"], "-o", folder["c.m3u8"]);
        repair.WaitForUdpPort(port);
        using ChildProcess sender = RunningService.StartSender(port);
        repair.WaitUntil(() => File.Exists(folder["c.m3u8"]), "a first segment");

        ChildProcess.Run("prlimit", "--pid", repair.Id, "--fsize=0:").EnsureSuccess();
        repair.WaitUntil(() => repair.Error.Split("until it can be written").Length == 4, "three failures");
        byte[] before = File.ReadAllBytes(folder["a.ts"]);
        ChildProcess.Run("prlimit", "--pid", repair.Id, "--fsize=unlimited:").EnsureSuccess();
        repair.WaitUntil(() => repair.Error.Split("can be written now").Length == 4, "three resumptions");

        Assert.Equal(1, repair.Interrupt().ExitCode);
        Assert.Equal(before, File.ReadAllBytes(folder["a.ts"]));
        Assert.Equal(["a-1.ts", "a.ts"], Directory.GetFiles(folder.Path, "a*").Select(Path.GetFileName).Order());
        Assert.NotEmpty(Y4mVideo.Decode(folder["a-1.ts"]).Frames);
        Assert.NotEmpty(Y4mVideo.Read(folder["b-1.y4m"]).Frames);
        Assert.Contains("#EXT-X-DISCONTINUITY\n", File.ReadAllText(folder["c.m3u8"]), StringComparison.Ordinal);
        Assert.All(Directory.GetFiles(folder.Path, "c-*.ts"), segment => Assert.NotEmpty(Y4mVideo.Decode(segment).Frames));
    }

    [Fact]
    public void Scripts_get_a_transport_stream_and_an_event_for_each_frame_with_its_mask()
    {
        Clip.ToRtp().Through("drop-frames=7").SaveAs(folder["in.pcap"]);

        Shell("\"$0\" repair -i in.pcap -o - --format mpegts --events e.jsonl --event-masks | cat >a.ts").EnsureSuccess();
        ProcessResult report = Shell("\"$0\" repair in.pcap --report -").EnsureSuccess();

        Assert.Equal(45, Y4mVideo.Decode(folder["a.ts"]).Frames.Count);
        Assert.Equal(
            Enumerable.Range(0, 45).Select(n => $$"""{{n}} {"columns":11,"rows":9,"runs":[{{(n == 7 ? "[0,99]" : "")}}]}"""),
            File.ReadLines(folder["e.jsonl"]).Select(line => JsonNode.Parse(line)).Select(
                row => $"{row["index"]} {row["mask"].ToJsonString()}"));
        Assert.Equal(45, (int)JsonNode.Parse(report.Output)["summary"]["frames"]);
        Assert.Equal(2, Shell("\"$0\" repair in.pcap -o - --report -").ExitCode);
    }

    [Theory]
    [InlineData("repair --passthru a.pcap -o null", "did you mean --passthrough?")]
    [InlineData("repair -o null --overwite", "did you mean --overwrite?")]
    [InlineData("repiar a.pcap", "did you mean repair?")]
    [InlineData("serve --check --Streams:a:Input=a.pcap --Streams:a:Latncy=1s", "did you mean Latency?")]
    [InlineData("repair a.pcap rtsp://me:hush@127.0.0.1/a?jwt=hush -o null", "rtsp://***@127.0.0.1/")]
    [InlineData("repair rtsp:/me:hush@127.0.0.1/a -o rtmp//127.0.0.1/live/hush", "looks like an address")]
    [InlineData("repair udp://127.0.0.1:9?passphrase=hush -o null", "takes no options")]
    [InlineData("repair $'a\\nhush.pcap' -o null", "a?h")]
    public void A_slip_gets_a_hint_and_shows_no_secret(string command, string hint)
    {
        string error = Shell($"\"$0\" {command}").Error;

        Assert.Contains(hint, error, StringComparison.Ordinal);
        Assert.DoesNotMatch(@"[^?]hush", error);
    }

    private ProcessResult Shell(string script)
    {
        using ChildProcess shell =
            ChildProcess.Start(Unmapped, "bash", "-c", $"set -o pipefail; cd \"$1\"; {script}", Programs.CliPath, folder.Path);
        return shell.WaitForExit();
    }
}
