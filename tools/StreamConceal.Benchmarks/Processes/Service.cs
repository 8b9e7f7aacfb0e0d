using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>What <c>serve</c> takes for live 720p cameras, their workers and their readers.</summary>
internal static partial class Service
{
    private const int Cameras = 8;
    private const int Readers = 50;

    /// <summary>The first seconds hold the start of workers and readers, and are left out.</summary>
    private static readonly TimeSpan LeadIn = TimeSpan.FromSeconds(5);

    public static IEnumerable<Figure> Measure(Bench bench)
    {
        Feed feed = new(720);
        Load clean = Run(bench, feed, Cameras, isRecorded: true);
        yield return Figure.AtLeast(
            "live 720p30 cameras a core holds without loss, recorded with `Passthrough`",
            Cameras / clean.Cores,
            50,
            "",
            $"{Cameras} take {clean.Cores:F3} cores");

        Load lossy = Run(bench, feed.Lossy, 2, isRecorded: true);
        yield return Figure.AtMost(
            "isolation at 2% loss: the service's CPU time ÷ its workers'",
            100 * lossy.ServiceCores / lossy.WorkerCores,
            5,
            "%",
            $"{lossy.ServiceCores:F3} ÷ {lossy.WorkerCores:F3} cores");
        yield return Figure.AtMost(
            "isolation: the memory of a worker that has no stream yet", clean.IdleMegabytes, 20, " MB", "proportional set size");

        double readers = Run(bench, feed, 1, readers: Readers).Cores - Run(bench, feed, 1).Cores;
        double decoding =
            bench.Compare(Bench.Decode(bench.FixedFootage.Stream(feed)))[0].CpuSeconds * Feed.FrameRate / feed.Frames;
        yield return Figure.AtMost(
            $"{Readers} RTSP readers of one camera, over TCP: CPU time ÷ FFmpeg's decoding",
            readers / decoding,
            1,
            "×",
            $"{readers:F3} ÷ {decoding:F3} cores");
    }

    private static Load Run(Bench bench, Feed feed, int cameras, bool isRecorded = false, int readers = 0)
    {
        using TempFolder folder = new();
        DatagramRecording packets = bench.FixedFootage.Received(feed);
        (int[] ports, int rtsp) = ([.. Enumerable.Range(0, cameras).Select(_ => FreePort.Udp())], FreePort.Tcp());
        File.WriteAllText(folder["service.json"], Configuration(ports, rtsp, isRecorded ? folder : null));
        using ChildProcess service = ChildProcess.Start(bench.Product, "serve", "-c", folder["service.json"]);
        Array.ForEach(ports, service.WaitForUdpPort);
        int[] workers = ChildrenOf(service.Id);
        double idle = workers.Average(Megabytes);
        Task<long>[] reading = [.. Enumerable.Range(0, readers).Select(_ => ReadAsync(rtsp, $"c{ports[0]}"))];

        using LiveSender sender = new(ports);
        sender.Send(packets.Datagrams.TakeWhile(datagram => datagram.Time < LeadIn));
        (double ofService, double ofWorkers) = (CpuSeconds(service.Id), workers.Sum(CpuSeconds));
        sender.Send(packets.Datagrams.SkipWhile(datagram => datagram.Time < LeadIn));
        double seconds = (Stopwatch.GetElapsedTime(sender.Origin) - LeadIn).TotalSeconds;
        Load load = new((CpuSeconds(service.Id) - ofService) / seconds, (workers.Sum(CpuSeconds) - ofWorkers) / seconds, idle);

        service.Terminate().EnsureSuccess();
        long most = packets.Datagrams.Sum(datagram => (long)datagram.Payload.Length) * 3 / 4;
        return reading.All(reader => reader.Result > most) ? load : throw new InvalidOperationException("A reader fell short.");
    }

    private static string Configuration(int[] ports, int rtsp, TempFolder recordings) => JsonSerializer.Serialize(new
    {
        Http = new { Url = "http://127.0.0.1:0" },
        Rtsp = new { Url = $"rtsp://127.0.0.1:{rtsp}" },
        Streams = ports.ToDictionary(port => $"c{port}", port => new
        {
            Input = $"rtp://127.0.0.1:{port}",
            Passthrough = true,
            Outputs = recordings?[$"{port}.ts"],
        }),
    });

    private static int[] ChildrenOf(int id) =>
    [
        .. Directory.GetDirectories($"/proc/{id}/task")
            .SelectMany(task => File.ReadAllText($"{task}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Select(child => int.Parse(child, CultureInfo.InvariantCulture)),
    ];

    /// <summary>Plays a stream to its end, and counts the bytes.</summary>
    private static async Task<long> ReadAsync(int port, string name)
    {
        using Socket socket = new(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(IPAddress.Loopback, port);
        (byte[] buffer, string url, long bytes) = (new byte[1 << 16], $"rtsp://127.0.0.1:{port}/{name}", 0);
        string track = Control().Matches(await AskAsync($"DESCRIBE {url} RTSP/1.0\r\nCSeq: 1"))[^1].Groups[1].Value;
        string answer = await AskAsync($"SETUP {url}/{track} RTSP/1.0\r\nCSeq: 2\r\nTransport: RTP/AVP/TCP;interleaved=0-1");
        await AskAsync($"PLAY {url} RTSP/1.0\r\nCSeq: 3\r\n{Session().Match(answer).Value}");
        while (await socket.ReceiveAsync(buffer) is > 0 and int count)
        {
            bytes += count;
        }

        return bytes;

        async Task<string> AskAsync(string request)
        {
            await socket.SendAsync(Encoding.ASCII.GetBytes($"{request}\r\n\r\n"));
            return Encoding.ASCII.GetString(buffer, 0, await socket.ReceiveAsync(buffer));
        }
    }

    private static double CpuSeconds(int id)
    {
        using Process process = Process.GetProcessById(id);
        return process.TotalProcessorTime.TotalSeconds;
    }

    private static double Megabytes(int id) =>
        double.Parse(Pss().Match(File.ReadAllText($"/proc/{id}/smaps_rollup")).Groups[1].Value, CultureInfo.InvariantCulture)
        * 1024e-6;

    [GeneratedRegex(@"a=control:(\S+)")]
    private static partial Regex Control();

    [GeneratedRegex(@"Session: \w+")]
    private static partial Regex Session();

    [GeneratedRegex(@"Pss: +(\d+) kB")]
    private static partial Regex Pss();

    private sealed record Load(double ServiceCores, double WorkerCores, double IdleMegabytes)
    {
        public double Cores => ServiceCores + WorkerCores;
    }
}
