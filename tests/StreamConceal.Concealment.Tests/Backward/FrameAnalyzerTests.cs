using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Tests.Adaptive;

namespace StreamConceal.Concealment.Tests.Backward;

public class FrameAnalyzerTests
{
    private readonly FrameAnalyzer analyzer = new();

    [Fact]
    public void A_damaged_keyframe_borrows_motion_for_its_received_cells_alone()
    {
        Vector2 concealedWith = new(9, 9);
        FrameRecord before = Analyze(new Vector2(2, 0), previous: null);
        FrameRecord keyframe = Analyze(MotionField.Unknown, before, concealedWith);

        FrameAnalyzer.LendMotion(keyframe, Analyze(new Vector2(4, 2), keyframe));

        Assert.True(keyframe.IsIntra);
        Assert.Equal(new Vector2(3, 1), keyframe.Earlier[1, 1]);
        Assert.Equal(concealedWith, keyframe.Earlier[1, keyframe.Rows - 1]);
    }

    [Fact]
    public void A_damaged_predicted_frame_is_no_keyframe() =>
        Assert.False(Analyze(Vector2.One, previous: null, concealedWith: Vector2.One).IsIntra);

    /// <summary>With <paramref name="concealedWith"/>, the last row of macroblocks is lost.</summary>
    private FrameRecord Analyze(Vector2 received, FrameRecord? previous, Vector2? concealedWith = null)
    {
        DamageMap damage = DamageMap.ForPicture(Scenery.Width, Scenery.Height);
        MotionField motion = new(damage);
        motion.Vectors.Fill(received);
        if (concealedWith is { } vector)
        {
            damage.Lost[^damage.Columns..].Fill(true);
            motion.Vectors[^(2 * motion.Columns)..].Fill(vector);
        }

        FrameRecord frame = new();
        analyzer.Analyze(new AnnotatedPicture(Scenery.At(0, default), damage, motion, new DriftMap()), default, frame, previous);
        return frame;
    }
}
