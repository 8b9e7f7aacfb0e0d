using System.Numerics;
using StreamConceal.Concealment.Adaptive.Stains;

namespace StreamConceal.Concealment.Tests.Adaptive;

public class StainRemoverTests
{
    private static readonly Vector2 Pan = new(3.25f, -1.5f);
    private static readonly DamageMap Nothing = Scenery.Map((_, _) => false);
    private static readonly DamageMap Patch = Scenery.Map((column, row) => column is >= 3 and < 7 && row is >= 2 and < 5);

    [Theory]
    [InlineData(25)]
    [InlineData(-25)]
    public void A_stain_over_several_macroblocks_is_taken_off_all_planes_and_nothing_else_changes(int offset)
    {
        Picture truth = Scenery.At(1, Pan), picture = Shifted(Scenery.At(1, Pan), Patch, offset);

        Remove(picture, Scenery.At(0, Pan), Nothing, Patch);

        Assert.InRange(Scenery.RmsError(truth, picture, Patch), 0, 3);
        Assert.Equal(Bytes(Scenery.Damaged(truth, Patch)), Bytes(Scenery.Damaged(picture, Patch)));
    }

    [Fact]
    public void Suspects_without_a_stain_stay_as_they_are()
    {
        Picture picture = Scenery.At(1, Pan);

        Remove(picture, Scenery.At(0, Pan), Nothing, Patch);

        Assert.Equal(Bytes(Scenery.At(1, Pan)), Bytes(picture));
    }

    [Fact]
    public void A_box_that_stood_on_the_grid_before_is_part_of_the_picture()
    {
        Picture truth = Shifted(Scenery.At(1, Pan), Patch, 25), picture = Shifted(Scenery.At(1, Pan), Patch, 25);

        Remove(picture, Shifted(Scenery.At(0, Pan), Patch, 25), Nothing, Patch);

        Assert.InRange(Scenery.RmsError(truth, picture, Patch), 0, 0.5);
    }

    [Fact]
    public void The_edge_of_a_hole_that_is_not_filled_yet_says_nothing()
    {
        DamageMap hole = Scenery.Map((_, row) => row >= 5);
        Picture picture = Scenery.Damaged(Scenery.At(1, Pan), hole);

        Remove(picture, Scenery.At(0, Pan), hole, Patch);

        Assert.Equal(Bytes(Scenery.Damaged(Scenery.At(1, Pan), hole)), Bytes(picture));
    }

    [Fact]
    public void Suspects_may_lie_on_every_border()
    {
        DamageMap border = Scenery.Map((column, row) => column is 0 or 11 || row is 0 or 7);
        Picture picture = Shifted(Scenery.At(1, Pan), border, 20);

        Remove(picture, Scenery.At(0, Pan), Nothing, border);

        Assert.InRange(Bytes(picture).Zip(Bytes(Scenery.At(1, Pan)), (a, b) => Math.Abs(a - b)).Max(), 0, 20 / 3);
    }

    private static void Remove(Picture picture, Picture previous, DamageMap lost, DamageMap suspects)
    {
        byte[] levels = [.. suspects.Lost.ToArray().Select(isSuspect => isSuspect ? byte.MaxValue : (byte)0)];
        new StainRemover().Remove(picture, previous, new Taint(lost, levels, suspects.Lost));
    }

    private static Picture Shifted(Picture picture, DamageMap where, int offset)
    {
        Scenery.ForEachSample(
            picture, (plane, x, y, block) => picture[plane].Row(y)[x] += (byte)(where[x / block, y / block] ? offset : 0));
        return picture;
    }

    private static byte[] Bytes(Picture picture) =>
        [.. picture.Luma.Samples.Span, .. picture.Cb.Samples.Span, .. picture.Cr.Samples.Span];
}
