using System.Numerics;
using StreamConceal.Concealment.Adaptive.Motion;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Tests.Adaptive;

public class ChangeFitTests
{
    private const int Columns = 64;
    private const int Rows = 48;

    private readonly Picture picture = Scenery.At(0, default, 1, 8 * Columns, 8 * Rows);

    [Fact]
    public void A_zoom_and_a_roll_are_found_despite_an_object()
    {
        static Vector2 Camera(int x, int y) => new(1 + (0.03f * x) - (0.02f * y), -2 + (0.02f * x) + (0.03f * y));

        ChangeFit fit = Fit((x, y) => x is > 10 and < 30 && y is > 10 and < 30 ? new Vector2(12, -9) : Camera(x, y));

        Assert.All(
            [(0, 0), (20, 20), (Columns - 1, Rows - 1)],
            at => Assert.InRange(Vector2.Distance(Camera(at.Item1, at.Item2), fit[at.Item1, at.Item2]), 0, 0.3));
    }

    [Fact]
    public void The_vectors_of_a_flat_majority_count_for_little()
    {
        const int SkyRows = 30;
        picture.Luma.Samples.Span[..(8 * SkyRows * picture.Luma.Stride)].Fill(200);

        ChangeFit fit = Fit((_, y) => y < SkyRows ? Vector2.Zero : new Vector2(3, 3));

        Assert.InRange(Vector2.Distance(new Vector2(3, 3), fit[Columns / 2, Rows / 2]), 0, 0.5);
    }

    [Fact]
    public void A_jolt_is_found_from_a_narrow_strip()
    {
        Vector2 jolt = new(-25, 18);

        ChangeFit fit = Fit((_, y) => y < 4 ? jolt : MotionField.Unknown);

        Assert.InRange(Vector2.Distance(jolt, fit[Columns / 2, Rows / 2]), 0, 1);
    }

    [Fact]
    public void With_nothing_known_there_is_no_change() => Assert.Equal(Vector2.Zero, Fit((_, _) => MotionField.Unknown)[5, 5]);

    private ChangeFit Fit(Func<int, int, Vector2> vectorAt)
    {
        (Grid<Vector2> still, TextureMap texture, ChangeFit fit) = (new(), new(), new());
        still.Resize(Columns, Rows);
        texture.Measure(picture.Luma, Columns, Rows);
        Vector2[] vectors = [.. Enumerable.Range(0, Columns * Rows).Select(block => vectorAt(block % Columns, block / Columns))];
        fit.Fit(still, vectors, texture, distance: 1);
        return fit;
    }
}
