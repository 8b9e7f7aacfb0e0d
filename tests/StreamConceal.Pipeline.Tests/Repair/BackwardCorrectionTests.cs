using System.Numerics;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>The best preset with look-ahead, on clips that its networks were not trained on.</summary>
public class BackwardCorrectionTests
{
    private static readonly TestClip Camera = new();
    private static readonly RepairSettings Correcting = new() { Preset = ConcealmentPreset.Best, LookAhead = 30, Threads = 1 };

    public static TheoryData<Sender> AllSenders => [.. Enum.GetValues<Sender>()];

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void Without_loss_no_sample_changes(Sender sender)
    {
        TestClip clip = new(sender);

        Assert.Equal(clip.Decoded.Frames, new RepairRun(RepairRun.Edit(clip, (_, unit) => unit), Correcting).Frames);
    }

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void Damaged_frames_come_closer_to_the_clean_ones(Sender sender)
    {
        TestClip clip = new(sender);

        RepairRun plain = new(Lossy(clip), Correcting with { LookAhead = 1 }), corrected = new(Lossy(clip), Correcting);

        Assert.Equal(plain.Timestamps, corrected.Timestamps);
        Assert.InRange(corrected.Psnr(clip.Decoded, 5..15), plain.Psnr(clip.Decoded, 5..15) + 0.5, 99);
    }

    [Theory]
    [InlineData(Sender.Camera)]
    [InlineData(Sender.Broadcast)]
    public void What_a_keyframe_reveals_still_helps_thirty_frames_before_it(Sender sender)
    {
        TestClip clip = new(sender) { Frames = 55, KeyInterval = 50 };

        RepairRun near = new(Lossy(clip), Correcting with { LookAhead = 10 });
        RepairRun far = new(Lossy(clip), Correcting with { LookAhead = 60 });

        Assert.InRange(far.Psnr(clip.Decoded, 15..20), near.Psnr(clip.Decoded, 15..20) + 0.5, 99);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(40)]
    public void A_long_run_of_B_frames_ends_backward_correction_and_loses_no_frame(int lookAhead)
    {
        TestClip clip = new(Sender.Broadcast) { Frames = 60, KeyInterval = 52, X264 = "bframes=16:b-adapt=0" };
        (byte[]?, long)[] units =
            [.. RepairRun.Edit(clip, (index, unit) => index == 1 ? RepairRun.Cut(unit, length => length / 2) : unit)];

        RepairRun plain = new(units, Correcting with { LookAhead = 1 });
        RecordingHook hook = new();

        RepairRun run = new(units, Correcting with { LookAhead = lookAhead, Training = (BackwardNetworks.Trained, hook) });

        Assert.Equal(plain.Timestamps, run.Timestamps);
        Assert.InRange(run.Psnr(clip.Decoded, 1..52), plain.Psnr(clip.Decoded, 1..52), 99);
        Assert.Empty(hook.Seen);
        Assert.Equal(clip.Decoded.Frames.Skip(52), run.Frames.Skip(52));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(8)]
    public void Only_damaged_frames_change_and_none_is_held_longer_than_asked(int lookAhead)
    {
        RepairRun run = new(Lossy(Camera), Correcting with { LookAhead = lookAhead });

        Assert.InRange(run.ShownAfterEachUnit[^1], Camera.Frames - lookAhead, Camera.Frames);
        Assert.Equal(Camera.Decoded.Frames.Take(5), run.Frames.Take(5));
        Assert.Equal(Camera.Decoded.Frames.Skip(15), run.Frames.Skip(15));
    }

    [Fact]
    public void A_reference_frame_that_was_lost_whole_is_corrected_in_both_directions()
    {
        RecordingHook hook = new();

        RepairRun run = new(Lossy(Camera), Correcting with { Training = (BackwardNetworks.Trained, hook) });

        Assert.Contains((Pass.Forward, run.Timestamps[7]), hook.Seen);
        Assert.Contains((Pass.Backward, run.Timestamps[7]), hook.Seen);
    }

    [Theory]
    [InlineData(Sender.Broadcast, true)]
    [InlineData(Sender.Camera, false)]
    public void A_frame_is_corrected_between_anchors_or_as_one_but_never_both(Sender sender, bool hasBFrames)
    {
        RecordingHook hook = new();

        _ = new RepairRun(Lossy(new(sender)), Correcting with { Training = (BackwardNetworks.Trained, hook) });

        ILookup<Pass, long> frames = hook.Seen.ToLookup(seen => seen.Pass, seen => seen.Timestamp);
        Assert.Equal(hasBFrames, frames[Pass.Between].Any());
        Assert.Empty(frames[Pass.Between].Intersect(frames[Pass.Forward].Concat(frames[Pass.Backward])));
    }

    [Fact]
    public void The_result_does_not_depend_on_the_number_of_threads()
    {
        TestClip large = new() { Width = 352, Height = 288, Frames = 18 };

        RepairRun alone = new(Lossy(large), Correcting), shared = new(Lossy(large), Correcting with { Threads = 3 });

        Assert.Equal(alone.Frames, shared.Frames);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(9)]
    public void The_preset_may_change_while_frames_wait(int unitsForEach)
    {
        RepairRun plain = new(Lossy(Camera), new() { LookAhead = 1 });

        RepairRun run = new(
            Lossy(Camera),
            Correcting with { LookAhead = 4 },
            unit => unit / unitsForEach % 2 == 0 ? ConcealmentPreset.Best : ConcealmentPreset.Balanced);

        Assert.Equal(plain.Timestamps, run.Timestamps);
        Assert.InRange(run.Psnr(Camera.Decoded, 5..15), plain.Psnr(Camera.Decoded, 5..15), 99);
        Assert.Equal(Camera.Decoded.Frames.Skip(15), run.Frames.Skip(15));
    }

    [Fact]
    public void Correction_starts_afresh_at_a_new_size()
    {
        TestClip small = new() { Width = 96, Height = 72 };
        long later = Camera.Frames * (90_000L / TestClip.FrameRate);
        IEnumerable<(byte[]?, long)> both =
            Lossy(Camera).Concat(Lossy(small).Select(unit => (unit.Data, unit.Timestamp + later)));

        RepairRun run = new(both, Correcting), plain = new(Lossy(small), Correcting with { LookAhead = 1 });

        Assert.Equal(Camera.Frames + small.Frames, run.Frames.Count);
        run.Frames.RemoveRange(0, Camera.Frames);
        Assert.InRange(run.Psnr(small.Decoded, 5..15), plain.Psnr(small.Decoded, 5..15) + 0.5, 99);
    }

    private static IEnumerable<(byte[]? Data, long Timestamp)> Lossy(TestClip clip) =>
        RepairRun.Edit(clip, (index, unit) => index is >= 5 and <= 9 ? null : unit);

    private sealed class RecordingHook : IBackwardTrainingHook
    {
        public HashSet<(Pass Pass, long Timestamp)> Seen { get; } = [];

        public void Observe(Pass pass, FrameRecord frame, CellState cell, ReadOnlySpan<float> features, Vector4 uncertainty) =>
            Seen.Add((pass, frame.Role.Timestamp));
    }
}
