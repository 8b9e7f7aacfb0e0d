using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Session;

/// <summary>It counts the allocations of every thread, so it runs alone.</summary>
[CollectionDefinition(nameof(SteadyStateTests), DisableParallelization = true)]
[Collection(nameof(SteadyStateTests))]
public sealed class SteadyStateTests
{
    [Theory]
    [InlineData(false, ConcealmentPreset.Balanced, 0)]
    [InlineData(true, ConcealmentPreset.Balanced, 0)]
    [InlineData(false, ConcealmentPreset.Best, 10)]
    public void Nothing_is_allocated_for_a_frame_on_its_way_from_capture_to_files_and_report(
        bool passthrough, ConcealmentPreset preset, int lookAhead)
    {
        using TempFolder folder = new();
        TestClip clip = new() { Width = 64, Height = 48, Frames = 4000 };
        AllocationMeter meter = new();
        TestStream.Run(
            new()
            {
                Input = clip.ToRtp().Through("loss=2%").SaveAs(folder["in.pcap"]),
                Outputs = { folder["a.y4m"], folder["a.mkv"], "null" },
                Report = folder["report.json"],
                HoldAbove = 0.9,
                Passthrough = passthrough,
                Preset = preset,
                LookAhead = lookAhead,
                Threads = 1,
            },
            session => session.Attach(meter));

        Assert.True(meter.Frames > 3900);
        Assert.Equal(0, meter.BytesPerFrame);
    }

    /// <summary>
    /// Takes the quietest stretch. The count covers all threads, so the test host's own allocations fall into some
    /// stretches, while one of ours, for a frame or for a loss, would fall into each.
    /// </summary>
    private sealed class AllocationMeter : IFrameSink
    {
        private const int Stretch = 500;
        private long before;

        public int Frames { get; private set; }

        public long BytesPerFrame { get; private set; } = long.MaxValue;

        public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
        {
            if (++Frames % Stretch == 0)
            {
                long total = GC.GetTotalAllocatedBytes(precise: true);
                (BytesPerFrame, before) = (Math.Min(BytesPerFrame, (total - before) / Stretch), total);
            }
        }
    }
}
