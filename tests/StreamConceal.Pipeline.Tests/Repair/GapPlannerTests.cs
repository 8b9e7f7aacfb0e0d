using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Gaps;
using StreamConceal.Transport.Bitstream.H264;

namespace StreamConceal.Pipeline.Tests.Repair;

public class GapPlannerTests
{
    [Fact]
    public void Without_timestamps_a_frame_number_far_past_a_lost_IDR_gets_only_a_few_placeholders()
    {
        FrameClock clock = new();
        GapPlanner planner = new(clock);
        SliceHeader before = new() { Sequence = new() { FrameNumberBits = 16 }, IsReference = true, FrameNumber = 5 };
        planner.NoteDecoded(before, timestamp: 0, resetsNumbers: false, isPlaceholder: false);
        planner.NoteLoss(60_000);

        Assert.Equal(16, planner.Plan(before with { FrameNumber = 50_000 }, clock.Interval, default, reorders: false).Count);
    }
}
