using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Session;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>What a stream holds, and what it allocates once it runs.</summary>
internal static class Memory
{
    public static IEnumerable<Figure> Measure(Bench bench)
    {
        Usage usage = Usage.Of(bench.Repair(bench.Footage.Capture(new Feed(1080).Lossy), "-o", "null"));
        yield return Figure.AtMost("1080p, 2% loss, to `null`: peak memory", usage.PeakMegabytes, 150, " MB", "resident");

        // The smallest object has 24 bytes, so a mean below one byte leaves only tables that grew to a new high.
        Feed feed = new Feed(540).Lossy, longer = feed with { Frames = 5 * feed.Frames };
        string[] captures = [bench.Footage.Capture(feed), bench.Footage.Capture(longer)];
        Allocated(captures[0]);
        long more = Allocated(captures[1]) - Allocated(captures[0]);
        int frames = longer.Frames - feed.Frames;
        yield return Figure.AtMost(
            "540p, 2% loss: managed allocation for each further frame",
            (double)more / frames,
            1,
            " bytes",
            $"{more} in {frames} frames");
    }

    private static long Allocated(string capture)
    {
        StreamSession session = new(new StreamOptions { Input = capture, Outputs = { "null" } }, NullLogger.Instance);
        long before = GC.GetTotalAllocatedBytes(precise: true);
        session.Run(CancellationToken.None);
        return GC.GetTotalAllocatedBytes(precise: true) - before;
    }
}
