using System.Net;
using System.Text.Json;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs.Files;
using StreamConceal.Impairment;
using StreamConceal.Pipeline;
using StreamConceal.Testing;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Soak;

/// <summary>Runs <c>repair</c> as users do, from input to re-encoded recording, and judges it from outside.</summary>
internal sealed class SoakRun(string program) : IDisposable
{
    private const double MaxGrowthInMebibytes = 16;
    private const double MaxDriftInSeconds = 0.5;

    private readonly TempFolder folder = new();

    public bool HasPassed { get; private set; } = true;

    private string Recording => folder["repaired.mkv"];

    /// <summary>Repairs captures of very small pictures and their substream at full speed.</summary>
    public void Fast(TimeSpan duration, VideoCodec codec)
    {
        RestlessSender sender = new(codec, (96, 64), (112, 80));
        using (FileStream main = new(folder["feed.pcap"], FileMode.Create, FileAccess.Write, FileShare.Read, 1 << 16))
        using (FileStream second = new(folder["sub.pcap"], FileMode.Create, FileAccess.Write, FileShare.Read, 1 << 16))
        {
            Describe(sender, sender.Send(duration, new CaptureWriter(main), new CaptureWriter(second)));
        }

        using ChildProcess repair =
            ChildProcess.Start(program, "repair", folder["feed.pcap"], "--substream", folder["sub.pcap"], "-y", "-o", Recording);
        ResourceWatch watch = new(repair.Id);
        Judge(repair.WaitForExit(duration), watch, sender);
    }

    /// <summary>Repairs a feed that arrives in real time, sends it on, and serves it to readers.</summary>
    public void Live(TimeSpan duration)
    {
        RestlessSender sender = new(VideoCodec.H265, (352, 288), (320, 240));
        string served = $"rtsp://127.0.0.1:{FreePort.Tcp()}/soak";
        (int input, int second, string output) = (FreePort.Udp(), FreePort.Udp(), $"rtp://127.0.0.1:{FreePort.Udp()}");
        using UdpListener receiver = UdpListener.Open(output, null, NullLogger.Instance, TimeProvider.System);
        using ChildProcess repair = ChildProcess.Start(
            program, "repair", $"rtp://127.0.0.1:{input}", "--substream", $"rtp://127.0.0.1:{second}",
            "-o", Recording, "-o", output, "-o", $"{served}?listen", "--report", folder["report.json"]);
        repair.WaitForUdpPort(input);
        ResourceWatch watch = new(repair.Id);
        LagMeter lag = new();
        using CancellationTokenSource stop = new();
        Task receiving = Task.Run(() => receiver.Run(lag, stop.Token));

        Task<(int Visits, int Served)> reading = Task.Run(() => Visit(served, stop.Token));
        using UdpSender socket = new(new IPEndPoint(IPAddress.Loopback, input), hasRtcpPort: false);
        using UdpSender substream = new(new IPEndPoint(IPAddress.Loopback, second), hasRtcpPort: false);
        Describe(
            sender, sender.Send(duration, new DatagramPacer(socket, TimeProvider.System, CancellationToken.None), substream));
        ProcessResult result = repair.Interrupt();
        stop.Cancel();
        receiving.Wait();

        Judge(result, watch, sender);
        (int visits, int pleased) = reading.Result;
        Check(
            visits > 0 && pleased >= visits - 1, $"{pleased} of {visits} readers got pictures; the last may have come too late");
        JudgeRecovery();
        Check(Math.Abs(lag.GrowthInSeconds) < MaxDriftInSeconds, $"the live output's lag grew by {lag.GrowthInSeconds:F3} s");
    }

    public void Dispose() => folder.Dispose();

    /// <summary>Readers come one after another, over TCP and UDP in turn. Every third is killed instead of leaving.</summary>
    private static (int Visits, int Served) Visit(string url, CancellationToken stop)
    {
        (int visits, int served) = (0, 0);
        for (; !stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(3)); visits++)
        {
            using ChildProcess reader = Programs.StartFfmpeg(
                "-rtsp_transport", visits % 2 == 0 ? "tcp" : "udp", "-i", url,
                "-c", "copy", "-flush_packets", 1, "-f", "h264", "-");
            stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(10));
            served +=
                (visits % 3 == 0 || stop.IsCancellationRequested ? reader.Output : reader.Interrupt().Output).Length > 0 ? 1 : 0;
        }

        return (visits, served);
    }

    private static void Describe(RestlessSender sender, ImpairmentCounters network) => Console.WriteLine(
        $"Sent {sender.Frames} frames in {sender.Span:c}: {sender.SizeChanges} changes of size, {sender.Restarts} restarts.\n" +
        $"The network: {RestlessSender.Network}\n" +
        $"It lost {network.Lost} of {network.Packets} packets and corrupted {network.Corrupted}.");

    private void Judge(ProcessResult result, ResourceWatch watch, RestlessSender sender)
    {
        Console.WriteLine(string.Join('\n', result.Error.TrimEnd().Split('\n').TakeLast(8)));
        Check(result.ExitCode == 0, $"repair exited with {result.ExitCode}");
        JudgeResources(watch.Tenths());
        JudgeRecording(sender);
    }

    /// <summary>The first tenth is start-up, so the second is the base.</summary>
    private void JudgeResources(ResourceWatch.Usage[] tenths)
    {
        (ResourceWatch.Usage early, ResourceWatch.Usage late) = (tenths[1], tenths[^1]);
        string Row(Func<ResourceWatch.Usage, double> figure) => string.Join(' ', tenths.Select(tenth => $"{figure(tenth):F0}"));
        Check(
            late.Mebibytes - early.Mebibytes < MaxGrowthInMebibytes, $"resident MiB in each tenth: {Row(use => use.Mebibytes)}");
        Check(late.Handles <= early.Handles + 4, $"handles in each tenth: {Row(use => use.Handles)}");
        Check(late.Threads <= early.Threads + 4, $"threads in each tenth: {Row(use => use.Threads)}");
    }

    private void JudgeRecording(RestlessSender sender)
    {
        using CodedFileReader file = CodedFileReader.Open(Recording);
        (long frames, long backwards, long last) = (0, 0, -1);
        while (file.Read(out FilePacket packet))
        {
            backwards += packet.Timestamp < last ? 1 : 0;
            last = packet.Timestamp!.Value;
            frames++;
        }

        // Frames lost just before a restart leave no trace, and those after it wait for a keyframe.
        double drift = (MediaTime.ToTimeSpan(last) - sender.Span).TotalSeconds;
        Check(Math.Abs(frames - sender.Frames) < sender.Frames / 100, $"{frames} frames recorded of {sender.Frames} sent");
        Check(backwards == 0, $"output time ran backwards {backwards} times");
        Check(Math.Abs(drift) < MaxDriftInSeconds, $"the last frame's time is {drift:+0.000;-0.000} s from the sender's");
    }

    /// <summary>A run in which a means of recovery lay idle says nothing of its leaks.</summary>
    private void JudgeRecovery()
    {
        using JsonDocument report = JsonDocument.Parse(File.ReadAllBytes(folder["report.json"]));
        JsonElement totals = report.RootElement.GetProperty("summary");
        foreach (string name in (string[])["packetsRecoveredByFec", "rewinds", "framesFromSubstream"])
        {
            Check(totals.GetProperty(name).GetInt64() > 0, $"{name}: {totals.GetProperty(name)}");
        }
    }

    private void Check(bool holds, string finding)
    {
        Console.WriteLine($"{(holds ? "ok    " : "FAILED")} {finding}");
        HasPassed &= holds;
    }
}
