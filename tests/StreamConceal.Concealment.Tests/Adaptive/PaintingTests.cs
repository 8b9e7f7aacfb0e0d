using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Adaptive.Prediction;
using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Tests.Adaptive;

/// <summary>The short cuts of painting, against the long way.</summary>
public class PaintingTests
{
    private static readonly DamageMap Whole = Scenery.Map((_, _) => true);

    [Theory]
    [InlineData(0f)]
    [InlineData(1f)]
    [InlineData(100f)]
    public void The_windows_over_each_sample_add_up_to_the_whole_weight(float tolerance)
    {
        (Grid<Vector2> vectors, Grid<Vector2> uncertainties) = MovingPatch();
        CellPlan plan = new(vectors, uncertainties);
        plan.Prepare(SceneOf(Scenery.At(0, default)), isLuma: true, firstRow: 0, BandPainter.Rows, tolerance);
        int[,] sums = new int[Scenery.Width + 32, (BandPainter.Rows * 16) + 32];

        for (int y = -1; y <= 2 * BandPainter.Rows; y++)
        {
            for (int x = -1; x <= vectors.Columns; x++)
            {
                ReadOnlySpan<short> window = plan.WindowOf(x, y, out int first, out int end);
                for (int i = first * 16; i < end * 16; i++)
                {
                    sums[(8 * x) + 12 + (i % 16), (8 * y) + 12 + (i / 16)] += window[i];
                }
            }
        }

        Assert.All(
            Enumerable.Range(0, Scenery.Width * BandPainter.Rows * 16),
            i => Assert.Equal(BlendingKernel.WholeWeight, sums[16 + (i % Scenery.Width), 16 + (i / Scenery.Width)]));
    }

    [Fact]
    public void Copying_the_still_blocks_gives_what_painting_them_would()
    {
        (Grid<Vector2> vectors, Grid<Vector2> uncertainties) = MovingPatch();
        Picture quick = Scenery.At(5, Vector2.One), slow = Scenery.At(5, Vector2.One);
        Assert.InRange(new StillCopier(SceneOf(quick), uncertainties).Copy(Whole).LostCount, 1, Whole.LostCount / 2);

        using HolePainter painter = new(SceneOf(quick), vectors, uncertainties, threads: 1);
        painter.Paint(Whole, tolerance: 1);
        BandPainter bands = new(SceneOf(slow), vectors, uncertainties);
        bands.Paint(0, tolerance: 1);
        bands.Paint(BandPainter.Rows, tolerance: 1);

        Scenery.ForEachSample(slow, (plane, x, y, _) => Assert.Equal(slow[plane].Row(y)[x], quick[plane].Row(y)[x]));
    }

    private static Scene SceneOf(Picture picture)
    {
        Scene scene = new();
        scene.Set(picture, Whole, new ReferencePicture(Scenery.At(0, default)), next: null);
        return scene;
    }

    private static (Grid<Vector2> Vectors, Grid<Vector2> Uncertainties) MovingPatch()
    {
        (Grid<Vector2> vectors, Grid<Vector2> uncertainties, Random random) = (new(), new(), new(1));
        vectors.Resize(2 * Whole.Columns, 2 * Whole.Rows);
        uncertainties.Resize(vectors.Columns, vectors.Rows);
        for (int i = 0; i < 48; i++)
        {
            vectors[7 + (i % 8), 3 + (i / 8)] = new Vector2(1 + random.NextSingle(), random.NextSingle());
            uncertainties[7 + (i % 8), 3 + (i / 8)] = new Vector2(0.75f);
        }

        return (vectors, uncertainties);
    }
}
