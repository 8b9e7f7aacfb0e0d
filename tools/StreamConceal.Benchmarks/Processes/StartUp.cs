using System.Diagnostics;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>From starting the process to having read the whole of its first frame.</summary>
internal static class StartUp
{
    private const int Runs = 15;

    public static IEnumerable<Figure> Measure(Bench bench)
    {
        Feed feed = new(720);
        object[] command = bench.Repair(bench.Footage.Capture(feed), "-o", "-");
        double[] times = [.. Enumerable.Range(0, Runs).Select(_ => Milliseconds(command, feed)).Order()];
        yield return Figure.AtMost(
            "start to first frame from a 720p capture", times[Runs / 2], 150, " ms", $"median of {Runs}; least {times[0]:F0} ms");
    }

    private static double Milliseconds(object[] command, Feed feed)
    {
        using WatchedProcess product = new(command, output => WatchedProcess.Y4mFrames(output, feed));
        product.WaitUntil(() => !product.FrameTimes.IsEmpty, "the first frame");
        return Stopwatch.GetElapsedTime(product.StartedAt, product.FrameTimes[0]).TotalMilliseconds;
    }
}
