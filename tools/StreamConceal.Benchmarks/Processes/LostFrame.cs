using System.Text.Json.Nodes;
using StreamConceal.Testing;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>How long the concealment of a wholly lost frame takes, by the product's own report.</summary>
internal static class LostFrame
{
    public static IEnumerable<Figure> Measure(Bench bench)
    {
        const string Name = "a wholly lost 1080p frame: slowest concealment";
        Feed feed = new(1080) { Network = $"drop-frames={string.Join(',', Enumerable.Range(1, 25).Select(i => 23 * i))}" };
        double[] alone = Milliseconds(bench, feed, threads: 1);
        yield return Figure.AtMost(
            $"{Name}, one thread", alone[^1], Math.Round(Feed.Interval.TotalMilliseconds, 1), " ms", Detail(alone));

        double[] shared = Milliseconds(bench, feed, Environment.ProcessorCount);
        yield return Figure.Plain($"the same, {Environment.ProcessorCount} threads", shared[^1], " ms", Detail(shared));

        static string Detail(double[] times) => $"median {times[times.Length / 2]:F1} ms of {times.Length} frames";
    }

    /// <summary>Each lost frame's best time over the runs, in rising order.</summary>
    private static double[] Milliseconds(Bench bench, Feed feed, int threads)
    {
        using TempFolder folder = new();
        List<JsonNode> rows = [];
        for (int run = 0; run < bench.Runs; run++)
        {
            Usage.Of(
                bench.Repair(bench.Footage.Capture(feed), "-o", "null", "--threads", threads, "--report", folder["report.json"]));
            rows.AddRange(
                JsonNode.Parse(File.ReadAllText(folder["report.json"]))!["frames"]!.AsArray().Where(row => (bool)row["lost"]));
        }

        var frames = rows.GroupBy(row => (int)row["index"], row => 1000 * (double)row["concealmentSeconds"]);
        return [.. frames.Select(frame => frame.Min()).Order()];
    }
}
