using StreamConceal.Evaluation.Feeds;
using StreamConceal.Testing;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>The processor time of whole runs.</summary>
internal static class CpuCost
{
    public static IEnumerable<Figure> WithoutLoss(Bench bench)
    {
        Feed feed = new(1080);
        Usage[] usage =
            bench.Compare(Bench.Decode(bench.Footage.Stream(feed)), bench.Repair(bench.Footage.Capture(feed), "-o", "null"));
        yield return usage[1].Over(usage[0], "1080p without loss, to `null`: CPU time ÷ FFmpeg's", 1.1);
    }

    public static IEnumerable<Figure> WithLoss(Bench bench)
    {
        foreach (FeedSender sender in new[] { FeedSender.Camera, FeedSender.Conference })
        {
            Feed feed = new Feed(1080) { Sender = sender }.Lossy;
            string capture = bench.Footage.Capture(feed);
            Usage[] usage = bench.Compare(
                Bench.Decode(bench.Footage.Stream(feed)),
                bench.Repair(capture, "-o", "null"),
                bench.Repair(capture, "-o", "null", "--preset", "fast"));
            yield return usage[1].Over(usage[0], $"1080p `{sender.Name}`, 2% loss: CPU time ÷ FFmpeg's on the clean stream", 2);
            yield return usage[2].Over(usage[0], "the same with `--preset fast`", 1.3);
        }
    }

    public static IEnumerable<Figure> FixedCamera(Bench bench)
    {
        foreach ((Feed feed, double limit) in new[] { (new Feed(1080), 2), (new Feed(576) { Width = 768 }, 1.5) })
        {
            Usage[] usage = bench.Compare(
                Bench.Decode(bench.FixedFootage.Stream(feed)),
                bench.Repair(bench.FixedFootage.Capture(feed.Lossy), "-o", "null"));
            yield return usage[1].Over(
                usage[0], $"fixed camera, {feed.Width}×{feed.Height}, 2% loss: CPU time ÷ FFmpeg's on the clean stream", limit);
        }
    }

    public static IEnumerable<Figure> Substream(Bench bench)
    {
        object[] alone = bench.Repair(bench.Footage.Capture(new Feed(1080).Lossy), "-o", "null");
        Usage[] usage = bench.Compare(alone, [.. alone, "--substream", bench.Footage.Capture(new Feed(360))]);
        yield return usage[1].Over(usage[0], "1080p, 2% loss, with a 360p substream: CPU time ÷ that without", 1.5);
    }

    public static IEnumerable<Figure> H265(Bench bench)
    {
        Feed feed = new(1080) { Sender = FeedSender.Camera265 };
        Usage[] usage = bench.Compare(
            Bench.Decode(bench.Footage.Stream(feed)),
            bench.Repair(bench.Footage.Capture(feed), "-o", "null"),
            bench.Repair(bench.Footage.Capture(feed.Lossy), "-o", "null"));
        yield return usage[1].Over(usage[0], "1080p `camera265` without loss: CPU time ÷ FFmpeg's", 1.1);
        yield return usage[2].Over(usage[0], "the same at 2% loss", 2);
    }

    public static IEnumerable<Figure> LatePackets(Bench bench)
    {
        string capture = bench.Footage.Capture(new Feed(720).Late);
        Usage[] usage =
            bench.Compare(bench.Repair(capture, "-o", "null", "--repair-window", "0"), bench.Repair(capture, "-o", "null"));
        yield return usage[1].Over(usage[0], "720p, 2% late: CPU time ÷ that with `--repair-window 0`", 1.5);
    }

    public static IEnumerable<Figure> Passthrough(Bench bench)
    {
        using TempFolder folder = new();
        Feed feed = new(1080);
        Usage[] usage = bench.Compare(
            Bench.Decode(bench.Footage.Stream(feed)),
            bench.Repair(bench.Footage.Capture(feed), "-o", folder["out.ts"], "--passthrough"));
        yield return usage[1].Over(usage[0], "1080p without loss, `--passthrough` to `.ts`: CPU time ÷ FFmpeg's decoding", 0.1);

        object[] recording =
            bench.Repair(bench.FixedFootage.Capture(new Feed(720) { Network = "loss=0.1%" }), "-o", folder["out.ts"]);
        usage = bench.Compare(recording, [.. recording, "--passthrough"]);
        yield return Figure.AtLeast(
            "fixed camera, 720p, 0.1% loss: CPU time of re-encoding ÷ that of `--passthrough`",
            usage[0].CpuSeconds / usage[1].CpuSeconds,
            3,
            "×",
            $"{usage[0].CpuSeconds:F2} s ÷ {usage[1].CpuSeconds:F2} s");
    }

    public static IEnumerable<Figure> Scaling(Bench bench)
    {
        const double Slack = 1.1;
        Feed small = new Feed(360).Lossy;
        Feed longer = small with { Frames = 10 * small.Frames }, larger = new Feed(2 * small.Height).Lossy;
        Usage[] usage = bench.Compare([(Repair(small), 10), (Repair(longer), 1), (Repair(larger), 3)]);
        yield return usage[1].Over(usage[0], "360p, 2% loss, ten times the length: CPU time", 10 * Slack);
        yield return Growth("the same: peak memory", usage[0], usage[1]);
        Usage longest = Usage.Of(Repair(small with { Frames = 100 * small.Frames }));
        yield return Growth("ten times that length again: peak memory", usage[1], longest);
        yield return usage[2].Over(usage[0], "four times the pixels: CPU time", 4 * Slack);

        object[] Repair(Feed feed) => bench.Repair(bench.Footage.Capture(feed), "-o", "null");

        static Figure Growth(string measure, Usage from, Usage to) => Figure.AtMost(
            measure,
            to.PeakMegabytes / from.PeakMegabytes,
            Slack,
            "×",
            $"{to.PeakMegabytes:F0} MB ÷ {from.PeakMegabytes:F0} MB");
    }

    /// <summary>
    /// Keeps every core busy with a process of its own, so that shared caches and sibling threads take their toll.
    /// </summary>
    public static IEnumerable<Figure> Streams(Bench bench)
    {
        using TempFolder folder = new();
        Feed feed = new Feed(720).Lossy;
        string capture = bench.Footage.Capture(feed);
        int cores = Environment.ProcessorCount;
        (string Name, Func<int, object[]> Options)[] uses =
        [
            ("to `null`", _ => ["-o", "null"]),
            ("to `null`, `--preset fast`", _ => ["-o", "null", "--preset", "fast"]),
            ("re-encoded to `.ts`", core => ["-o", folder[$"{core}.ts"]]),
        ];
        foreach ((string name, Func<int, object[]> options) in uses)
        {
            double seconds =
                Enumerable.Range(0, bench.Runs).Min(_ => RunTogether(cores, core => bench.Repair(capture, options(core))));
            double perCore = feed.Frames / (double)Feed.FrameRate / seconds;
            yield return Figure.Plain(
                $"720p30 streams a core holds at 2% loss, {name}", perCore, "", $"{(int)(perCore * cores)} on {cores} cores");
        }
    }

    /// <summary>The mean CPU time of processes that run at once.</summary>
    private static double RunTogether(int count, Func<int, object[]> command)
    {
        Task<Usage>[] runs = [.. Enumerable.Range(0, count).Select(Start)];
        return Task.WhenAll(runs).GetAwaiter().GetResult().Average(usage => usage.CpuSeconds);

        Task<Usage> Start(int index) => Task.Factory.StartNew(() => Usage.Of(command(index)), TaskCreationOptions.LongRunning);
    }
}
