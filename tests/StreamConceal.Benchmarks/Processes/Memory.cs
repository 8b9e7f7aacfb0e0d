using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Session;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>What a stream holds, and what it allocates once it runs.</summary>
internal static class Memory
{
    private const int WarmUpFrames = 600;

    /// <summary>A buffer grows when a frame or a loss is larger than any before, which no warm-up can rule out.</summary>
    private const double GrowthPercent = 0.5;

    public static IEnumerable<Figure> Measure(Bench bench)
    {
        Usage usage = Usage.Of(bench.Repair(bench.Footage.Capture(new Feed(1080).Lossy), "-o", "null"));
        yield return Figure.AtMost("1080p, 2% loss, to `null`: peak memory", usage.PeakMegabytes, 150, " MB", "resident");

        string capture = bench.Footage.Capture(new Feed(540) { Frames = 3000 }.Lossy);
        StreamSession session = new(new StreamOptions { Input = capture, Outputs = { "null" } }, NullLogger.Instance);
        AllocationWatch watch = new();
        using (session.Attach(watch))
        {
            session.Run(CancellationToken.None);
        }

        int frames = watch.Frames - WarmUpFrames;
        yield return Figure.AtMost(
            "540p, 2% loss, steady state: frames that allocate anything",
            100.0 * watch.FramesAllocating / frames,
            GrowthPercent,
            "%",
            $"{watch.FramesAllocating} of {frames}; {watch.Bytes / 1000} kB in all");
    }

    /// <summary>Reads the managed allocations of all threads at each frame.</summary>
    private sealed class AllocationWatch : IFrameSink
    {
        private long total;

        public int Frames { get; private set; }

        public int FramesAllocating { get; private set; }

        public long Bytes { get; private set; }

        public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
        {
            long before = total;
            total = GC.GetTotalAllocatedBytes(precise: true);
            if (++Frames > WarmUpFrames && total > before)
            {
                FramesAllocating++;
                Bytes += total - before;
            }
        }
    }
}
