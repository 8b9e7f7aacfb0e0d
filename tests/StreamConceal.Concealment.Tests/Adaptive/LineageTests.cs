using System.Numerics;
using StreamConceal.Concealment.Adaptive.Lineages;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Tests.Adaptive;

public class LineageTests
{
    private static readonly Vector2 Pan = new(3.25f, -1.5f);
    private static readonly Picture Wall = Scenery.At(0, default);
    private static readonly DamageMap Nothing = Scenery.Map((_, _) => false);
    private static readonly DamageMap Middle = Scenery.Map((column, row) => column is >= 3 and < 9 && row is >= 2 and < 6);

    [Fact]
    public void Lineages_get_the_errors_that_close_their_steps_even_where_they_touch_no_exact_block()
    {
        Vector2[] wrong = [default, new(2, -1), new(-1.5f, 0.75f)];
        DamageMap layout = DamageMap.ForPicture(1280, 720);
        Grid<byte> lineages = Name(layout, (x, y) => y < 30 ? 0 : y < 60 ? 1 : 2);
        MotionField motion = Moved(layout, lineages, wrong);

        Vector2[] found = Estimate(motion, lineages, Scenery.At(0, default, width: 1280, height: 720));

        Assert.All(wrong.Index(), error => Assert.InRange(Vector2.Distance(error.Item, found[error.Index]), 0, 0.25));
    }

    [Fact]
    public void A_small_object_keeps_its_own_motion()
    {
        Grid<byte> lineages = Name(Nothing, (x, y) => x is >= 8 and < 10 && y is >= 6 and < 8 ? 1 : 0);

        Assert.Equal(default, Estimate(Moved(Nothing, lineages, [default, new(4, 0)]), lineages, Wall)[1]);
    }

    [Fact]
    public void A_step_beside_an_intra_block_says_nothing()
    {
        Grid<byte> lineages = Name(Nothing, (_, y) => y < 8 ? 0 : 1);

        Assert.Equal(default, Estimate(Moved(Nothing, lineages, [MotionField.Unknown, Pan]), lineages, Wall)[1]);
    }

    [Fact]
    public void A_step_counts_only_where_the_picture_has_texture()
    {
        Grid<byte> lineages = Name(Nothing, (_, y) => y < 8 ? 0 : 1);
        MotionField motion = Moved(Nothing, lineages, [default, new(2, 2)]);

        Assert.InRange(Estimate(motion, lineages, Wall)[1].Y, 1.5, 2);
        Assert.Equal(default, Estimate(motion, lineages, Picture.Allocate(Scenery.Width, Scenery.Height))[1]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Blocks_are_moved_back_by_their_error_and_no_other_changes(int distance)
    {
        Vector2 error = new(1.25f, -0.5f);
        Picture truth = Scenery.At(0, default), picture = Scenery.At(distance, error);
        Picture outside = Scenery.Damaged(picture, Middle);
        Grid<byte> lineages = Name(Nothing, (x, y) => Middle[x / 2, y / 2] ? 1 : 0);

        new LineageShifter().Shift(picture, Nothing, lineages, [default, error], distance);

        DamageMap core = Scenery.Map((column, row) => column is >= 4 and < 8 && row is >= 3 and < 5);
        Assert.InRange(Scenery.RmsError(truth, picture, core), 0, 1.5);
        Assert.Equal(0, Scenery.RmsError(outside, picture, Scenery.Map((column, row) => !Middle[column, row])));
    }

    [Fact]
    public void Nothing_is_drawn_out_of_a_hole_that_is_not_filled_yet()
    {
        DamageMap hole = Scenery.Map((_, row) => row >= 5);
        Picture picture = Scenery.Damaged(Scenery.At(0, default), hole);

        new LineageShifter().Shift(picture, hole, Name(hole, (_, y) => y < 10 ? 1 : 0), [default, new(0, -3)], distance: 1);

        Assert.Equal(0, Scenery.RmsError(Scenery.At(0, default), picture, Scenery.Map((_, row) => row == 4)));
    }

    private static Vector2[] Estimate(MotionField motion, Grid<byte> lineages, Picture picture) =>
        new LineageErrors().Estimate(motion, lineages, picture.Luma).ToArray();

    private static Grid<byte> Name(DamageMap layout, Func<int, int, int> lineageAt)
    {
        Grid<byte> lineages = new();
        lineages.Resize(2 * layout.Columns, 2 * layout.Rows);
        for (int block = 0; block < lineages.Cells.Length; block++)
        {
            lineages.Cells[block] = (byte)lineageAt(block % lineages.Columns, block / lineages.Columns);
        }

        return lineages;
    }

    private static MotionField Moved(DamageMap layout, Grid<byte> lineages, Vector2[] errors)
    {
        MotionField motion = new(layout);
        for (int block = 0; block < lineages.Cells.Length; block++)
        {
            motion.Vectors[block] = Pan + errors[lineages.Cells[block]];
        }

        return motion;
    }
}
