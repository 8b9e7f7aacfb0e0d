using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Networks;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Testing;

namespace StreamConceal.Pipeline.Tests.Repair;

/// <summary>The background filter with its shipped network, on clips that it was not trained on.</summary>
public class BackgroundFilterTests
{
    private const int FirstLost = 29;
    private const int Keyframe = 80;

    public static TheoryData<Sender> AllSenders => [.. Enum.GetValues<Sender>()];

    private static RepairSettings Unfiltered
    {
        get
        {
            Network idle = BackgroundNetwork.NewNetwork();
            idle.Parameters[^BackgroundNetwork.Outputs] = -8;
            return new RepairSettings { BackgroundTraining = (idle, null) };
        }
    }

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void The_trail_of_a_damaged_figure_goes(Sender sender)
    {
        TestClip clip = Crossing(sender);

        double filtered = Trail(new RepairRun(Lossy(clip)), clip);
        double unfiltered = Trail(new RepairRun(Lossy(clip), Unfiltered), clip);

        Assert.InRange(filtered, 0, unfiltered / 2);
    }

    [Theory]
    [MemberData(nameof(AllSenders))]
    public void A_damaged_figure_keeps_most_of_its_contrast_while_it_rests(Sender sender)
    {
        TestClip clip = Crossing(sender);

        List<byte[]> shown = new RepairRun(Lossy(clip)).Frames;

        Assert.InRange(Contrast(shown[Keyframe - 1], clip) / Contrast(shown[TestClip.FigureStopsIn], clip), 0.75, 1.25);
    }

    [Fact]
    public void Frames_that_descend_from_no_loss_stay_exact()
    {
        TestClip clip = Crossing(Sender.Camera);

        RepairRun run = new(Lossy(clip));

        Assert.Equal(clip.Decoded.Frames.Take(FirstLost), run.Frames.Take(FirstLost));
        Assert.Equal(clip.Decoded.Frames.Skip(Keyframe), run.Frames.Skip(Keyframe));
    }

    [Fact]
    public void A_moving_camera_that_repeats_a_frame_is_not_filtered()
    {
        TestClip clip = new();

        Assert.Equal(new RepairRun(Lossy(clip), Unfiltered).Frames, new RepairRun(Lossy(clip)).Frames);
    }

    private static TestClip Crossing(Sender sender) =>
        new(sender) { IsFixed = true, Width = 320, Frames = Keyframe + 5, KeyInterval = Keyframe };

    private static IEnumerable<(byte[]?, long)> Lossy(TestClip clip) =>
        RepairRun.Edit(clip, (index, unit) => index is >= FirstLost and < FirstLost + 3 ? null : unit);

    /// <summary>The mean squared luma error where the figure has been, in the last frame before the keyframe.</summary>
    private static double Trail(RepairRun run, TestClip clip)
    {
        byte[] shown = run.Frames[Keyframe - 1], clean = clip.Decoded.Frames[Keyframe - 1];
        return Samples(clip, ..TestClip.FigureStopsAt).Average(at => Math.Pow(shown[at] - clean[at], 2));
    }

    /// <summary>How much of the stopped figure a frame shows: the inner product of their differences from the wall.</summary>
    private static double Contrast(byte[] frame, TestClip clip)
    {
        byte[] wall = clip.Decoded.Frames[0], clean = clip.Decoded.Frames[Keyframe - 1];
        return Samples(clip, TestClip.FigureStopsAt..).Sum(at => (double)(frame[at] - wall[at]) * (clean[at] - wall[at]));
    }

    private static IEnumerable<int> Samples(TestClip clip, Range columns)
    {
        (int left, int width) = columns.GetOffsetAndLength(clip.Width);
        return Enumerable.Range(0, clip.Height).SelectMany(y => Enumerable.Range((y * clip.Width) + left, width));
    }
}
