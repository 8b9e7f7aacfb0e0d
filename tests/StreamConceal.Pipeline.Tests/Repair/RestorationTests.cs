using System.Numerics;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Restoration.Frames;
using StreamConceal.Concealment.Restoration.Model;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>The best preset with look-ahead, on clips that its networks were not trained on.</summary>
public class RestorationTests
{
    private static readonly TestClip Camera = new();
    private static readonly RepairSettings Restoring = new() { Preset = ConcealmentPreset.Best, LookAhead = 30, Threads = 1 };

    public static TheoryData<Sender> AllSenders => [.. Enum.GetValues<Sender>()];

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void Without_loss_no_sample_changes(Sender sender)
    {
        TestClip clip = new(sender);

        Assert.Equal(clip.Decoded.Frames, new RepairRun(RepairRun.Edit(clip, (_, unit) => unit), Restoring).Frames);
    }

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void Damaged_frames_come_closer_to_the_clean_ones(Sender sender)
    {
        TestClip clip = new(sender);

        RepairRun plain = new(Lossy(clip), Restoring with { LookAhead = 1 }), restored = new(Lossy(clip), Restoring);

        Assert.Equal(plain.Timestamps, restored.Timestamps);
        Assert.InRange(restored.Psnr(clip.Decoded, 5..15), plain.Psnr(clip.Decoded, 5..15) + 0.5, 99);
    }

    [Theory]
    [InlineData(Sender.Camera)]
    [InlineData(Sender.Broadcast)]
    public void What_a_keyframe_reveals_still_helps_thirty_frames_before_it(Sender sender)
    {
        TestClip clip = new(sender) { Frames = 55, KeyInterval = 50 };

        RepairRun near = new(Lossy(clip), Restoring with { LookAhead = 10 });
        RepairRun far = new(Lossy(clip), Restoring with { LookAhead = 60 });

        Assert.InRange(far.Psnr(clip.Decoded, 15..20), near.Psnr(clip.Decoded, 15..20) + 0.5, 99);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(40)]
    public void A_long_run_of_B_frames_ends_restoration_and_loses_no_frame(int lookAhead)
    {
        TestClip clip = new(Sender.Broadcast) { Frames = 60, KeyInterval = 52, X264 = "bframes=16:b-adapt=0" };
        (byte[]?, long)[] units =
            [.. RepairRun.Edit(clip, (index, unit) => index == 1 ? RepairRun.Cut(unit, length => length / 2) : unit)];

        RepairRun plain = new(units, Restoring with { LookAhead = 1 });
        Watcher watcher = new();

        RepairRun run = new(units, Restoring with { LookAhead = lookAhead, Training = (RestorationModel.Trained, watcher) });

        Assert.Equal(plain.Timestamps, run.Timestamps);
        Assert.DoesNotContain(watcher.Seen, seen => seen.Timestamp > run.Timestamps[8]);
        Assert.Equal(clip.Decoded.Frames.Skip(52), run.Frames.Skip(52));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(8)]
    public void Only_damaged_frames_change_and_none_is_held_longer_than_asked(int lookAhead)
    {
        RepairRun run = new(Lossy(Camera), Restoring with { LookAhead = lookAhead });

        Assert.InRange(run.ShownAfterEachUnit[^1], Camera.Frames - lookAhead, Camera.Frames);
        Assert.Equal(Camera.Decoded.Frames.Take(5), run.Frames.Take(5));
        Assert.Equal(Camera.Decoded.Frames.Skip(15), run.Frames.Skip(15));
    }

    [Fact]
    public void A_reference_frame_that_was_lost_whole_is_judged_in_both_directions()
    {
        Watcher watcher = new();

        RepairRun run = new(Lossy(Camera), Restoring with { Training = (RestorationModel.Trained, watcher) });

        Assert.Contains((Pass.Forward, run.Timestamps[7]), watcher.Seen);
        Assert.Contains((Pass.Backward, run.Timestamps[7]), watcher.Seen);
    }

    [Theory]
    [InlineData(Sender.Broadcast, true)]
    [InlineData(Sender.Camera, false)]
    public void A_frame_is_judged_between_anchors_or_as_one_but_never_both(Sender sender, bool hasBFrames)
    {
        Watcher watcher = new();

        _ = new RepairRun(Lossy(new(sender)), Restoring with { Training = (RestorationModel.Trained, watcher) });

        ILookup<Pass, long> frames = watcher.Seen.ToLookup(seen => seen.Pass, seen => seen.Timestamp);
        Assert.Equal(hasBFrames, frames[Pass.Between].Any());
        Assert.Empty(frames[Pass.Between].Intersect(frames[Pass.Forward].Concat(frames[Pass.Backward])));
    }

    [Fact]
    public void The_result_does_not_depend_on_the_number_of_threads()
    {
        TestClip large = new() { Width = 352, Height = 288, Frames = 18 };

        RepairRun alone = new(Lossy(large), Restoring), shared = new(Lossy(large), Restoring with { Threads = 3 });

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
            Restoring with { LookAhead = 4 },
            unit => unit / unitsForEach % 2 == 0 ? ConcealmentPreset.Best : ConcealmentPreset.Balanced);

        Assert.Equal(plain.Timestamps, run.Timestamps);
        Assert.InRange(run.Psnr(Camera.Decoded, 5..15), plain.Psnr(Camera.Decoded, 5..15), 99);
        Assert.Equal(Camera.Decoded.Frames.Skip(15), run.Frames.Skip(15));
    }

    [Fact]
    public void Restoration_starts_afresh_at_a_new_size()
    {
        TestClip small = new() { Width = 96, Height = 72 };
        long later = Camera.Frames * (90_000L / TestClip.FrameRate);
        IEnumerable<(byte[]?, long)> both =
            Lossy(Camera).Concat(Lossy(small).Select(unit => (unit.Data, unit.Timestamp + later)));

        RepairRun run = new(both, Restoring), plain = new(Lossy(small), Restoring with { LookAhead = 1 });

        Assert.Equal(Camera.Frames + small.Frames, run.Frames.Count);
        run.Frames.RemoveRange(0, Camera.Frames);
        Assert.InRange(run.Psnr(small.Decoded, 5..15), plain.Psnr(small.Decoded, 5..15) + 0.5, 99);
    }

    private static IEnumerable<(byte[]? Data, long Timestamp)> Lossy(TestClip clip) =>
        RepairRun.Edit(clip, (index, unit) => index is >= 5 and <= 9 ? null : unit);

    private sealed class Watcher : ITutor
    {
        public HashSet<(Pass Pass, long Timestamp)> Seen { get; } = [];

        public void Observe(Pass pass, FrameRecord frame, Case cell, ReadOnlySpan<float> features, Vector4 doubt) =>
            Seen.Add((pass, frame.Role.Timestamp));
    }
}
