using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using StreamConceal.Codecs;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Testing;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>Sends a lossy feed over loopback in real time, and times each frame from when its last packet was due.</summary>
internal static partial class Latency
{
    /// <summary>FFmpeg probes its input at the start, and every receiver holds frames at the end.</summary>
    private const int LeadIn = 90;
    private const int LeadOut = 30;
    private const int Timed = 600;

    public static IEnumerable<Figure> Measure(Bench bench)
    {
        using TempFolder folder = new();
        Feed feed = new Feed(720) { Frames = LeadIn + Timed + LeadOut }.Lossy;
        Delays ours = RunOurs(bench, feed);
        double budget = Math.Round((Feed.Interval + InputSettings.DefaultLatency).TotalMilliseconds, 1);
        yield return Figure.AtMost(
            "720p30 live, 2% loss: last packet to frame out, 99th percentile", ours.Percentile99, budget, " ms", ours.Detail);

        Delays ffmpeg = Run(bench, feed, port => StartFfmpeg(port, folder["feed.sdp"]));
        Delays gstreamer = Run(bench, feed, StartGStreamer);
        foreach ((string name, Delays peer) in new[] { ("FFmpeg", ffmpeg), ("GStreamer", gstreamer) })
        {
            Figure figure = Figure.Plain($"the same for {name}", peer.Percentile99, " ms", peer.Detail);
            yield return figure with { Target = "above ours", IsMet = peer.Percentile99 > ours.Percentile99 };
        }
    }

    public static IEnumerable<Figure> WithLatePackets(Bench bench)
    {
        Feed feed = new Feed(720) { Frames = LeadIn + Timed + LeadOut }.Late;
        double without = RunOurs(bench, feed, "--repair-window", 0).Percentile99, rewinding = RunOurs(bench, feed).Percentile99;
        yield return Figure.AtMost(
            "720p30 live, 2% late: rise of the delay's 99th percentile over `--repair-window 0`",
            rewinding - without,
            Math.Round(Feed.Interval.TotalMilliseconds, 1),
            " ms",
            $"{rewinding:F0} ms − {without:F0} ms");
    }

    private static Delays RunOurs(Bench bench, Feed feed, params object[] options) => Run(bench, feed, port => new(
        bench.Repair($"rtp://127.0.0.1:{port}", ["-o", "-", .. options]), output => WatchedProcess.Y4mFrames(output, feed)));

    private static Delays Run(Bench bench, Feed feed, Func<int, WatchedProcess> start)
    {
        TimeSpan[] due = [.. LossyFeed.FramesIn(bench.Footage.Sent(feed)).Select(frame => frame.Last().Time)];
        DatagramRecording packets = bench.Footage.Received(feed);
        int port = FreePort.Udp();
        using WatchedProcess receiver = start(port);
        receiver.WaitUntil(() => FreePort.IsUdpBound(port), "its port is open");
        using LiveSender sender = new(port);
        sender.Send(packets.Datagrams);
        receiver.WaitUntil(() => receiver.FrameTimes.Keys.Any(index => index >= LeadIn + Timed), "the last timed frame");
        return new Delays(
        [
            .. receiver.FrameTimes.Where(frame => frame.Key is >= LeadIn and < LeadIn + Timed)
                .Select(frame => (Stopwatch.GetElapsedTime(sender.Origin, frame.Value) - due[frame.Key]).TotalMilliseconds)
                .Order(),
        ]);
    }

    /// <summary>The peers only name each frame, where ours also pushes it through a pipe.</summary>
    private static WatchedProcess StartFfmpeg(int port, string sdp)
    {
        File.WriteAllText(sdp, $"v=0\nc=IN IP4 127.0.0.1\nm=video {port} RTP/AVP 96\na=rtpmap:96 H264/90000\n");
        const string Command = "exec ffmpeg -nostdin -nostats -copyts -protocol_whitelist file,udp,rtp -localaddr 127.0.0.1 " +
            "-threads 1 -i \"$0\" -vf showinfo=checksum=0 -fps_mode passthrough -f null - 2>&1";
        return new(["sh", "-c", Command, sdp], output => Matches(output, FfmpegFrame())
            .Select(text => double.Parse(text, CultureInfo.InvariantCulture))
            .Select(ticks => (int)Math.Round(ticks * Feed.FrameRate / FrameRate.ClockRate)));
    }

    /// <summary>Its sink does not wait for the clock, which would add the whole jitter buffer to every frame.</summary>
    private static WatchedProcess StartGStreamer(int port)
    {
        string pipeline = $"udpsrc address=127.0.0.1 port={port} buffer-size=4194304 " +
            "caps=application/x-rtp,media=video,encoding-name=H264,clock-rate=90000,payload=96 ! rtpjitterbuffer ! " +
            "rtph264depay ! h264parse ! avdec_h264 max-threads=1 ! fakesink sync=false silent=false";
        TimeSpan? first = null;
        return new(["gst-launch-1.0", "-v", .. pipeline.Split(' ')], output => Matches(output, GStreamerFrame())
            .Select(text => TimeSpan.Parse(text, CultureInfo.InvariantCulture))
            .Select(time => (int)Math.Round((time - (first ??= time)) / Feed.Interval)));
    }

    private static IEnumerable<string> Matches(Stream output, Regex pattern)
    {
        using StreamReader lines = new(output);
        while (lines.ReadLine() is { } line)
        {
            if (pattern.Match(line) is { Success: true } match)
            {
                yield return match.Groups[1].Value;
            }
        }
    }

    [GeneratedRegex(@" n: *\d+ pts: *(\d+)")]
    private static partial Regex FfmpegFrame();

    [GeneratedRegex(@"last-message = chain.*?pts: (\d+:\d+:\d+\.\d{6})")]
    private static partial Regex GStreamerFrame();

    private sealed record Delays(double[] Rising)
    {
        public double Percentile99 => Rising[(int)Math.Ceiling(0.99 * Rising.Length) - 1];

        public string Detail => $"median {Rising[Rising.Length / 2]:F1} ms; {Rising.Length} of {Timed} frames shown";
    }
}
