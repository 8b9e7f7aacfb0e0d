using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Background;

/// <summary>The features that come from a cell's own samples: does the background show through?</summary>
[SkipLocalsInit]
internal static class SampleFeatures
{
    public const int Fours = 7;

    private const int LumaQuads = Cell.LumaLength / 4;
    private const float PerSample = 1f / Cell.LumaLength;

    /// <summary>In levels: so near the background, a sample is like it; so near white or black, it may be clipped.</summary>
    private const float Close = 16;

    /// <param name="views">The cell.</param>
    /// <param name="mask">Prepared for it.</param>
    /// <param name="predicted">The luma under its vector in the previous picture.</param>
    /// <param name="features">Where to add them.</param>
    public static void Describe(in CellSamples views, BlendMask mask, in Cell predicted, ref FeatureWriter features)
    {
        ref readonly Cell excess = ref mask.Excess, change = ref mask.Change;
        (float whole, float varying) = Cell.Energy(excess);
        Cell.Subtract(views.Now, predicted, out Cell residual);
        Cell.Subtract(views.Before, views.Background, out Cell pastExcess);
        features.Add(FeatureWriter.Levels(PerSample * new Vector4(
            Cell.Energy(views.Now).Varying, Cell.Energy(views.Background).Varying, varying, Cell.Energy(change).Varying)));
        features.Add(FeatureWriter.Levels(Quarters(excess)));
        features.Add(FeatureWriter.Levels(Quarters(change)));
        DescribeShape(views.Now, excess, ref features);

        (float Whole, float Varying) left = Cell.Energy(residual), past = Cell.Energy(pastExcess);
        features.Add(FeatureWriter.Levels(PerSample * new Vector4(left.Whole, left.Varying, past.Whole, past.Varying)));
        Vector2 likeness = new(Likeness(excess, whole, residual, left.Whole), Likeness(excess, whole, pastExcess, past.Whole));
        features.Add(new Vector4(likeness, 0, 0) + FeatureWriter.Levels(new Vector4(0, 0, Chroma(excess), Chroma(change))));
    }

    private static void DescribeShape(in Cell now, in Cell excess, ref FeatureWriter features)
    {
        ReadOnlySpan<Vector4> samples = Cell.Quads(now), excesses = Cell.Quads(excess);
        Vector4 above = default, below = default, down = default, across = default;
        Vector4 alike = default, white = default, black = default, sum = default;
        for (int i = 0; i < LumaQuads; i++)
        {
            Vector4 over = Vector4.MaxNative(excesses[i], default), under = excesses[i] - over;
            Vector4 vertical = excesses[i] - excesses[i < 2 ? i : i - 2];
            Vector4 horizontal = excesses[i] - Vector4.Shuffle(excesses[i], 1, 0, 3, 2);
            (above, below) = (above + (over * over), below + (under * under));
            (down, across) = (down + (vertical * vertical), across + (horizontal * horizontal));
            alike += Nearness(Vector4.Abs(excesses[i]));
            white += Nearness(new Vector4(byte.MaxValue) - samples[i]);
            black += Nearness(samples[i]);
            sum += samples[i];
        }

        features.Add(FeatureWriter.Levels(PerSample * Sums(above, below, down, across)));
        features.Add(PerSample * Sums(alike, white, black, sum / 128));

        static Vector4 Nearness(Vector4 distance) => Vector4.MaxNative(Vector4.One - (distance * (1 / Close)), default);
    }

    /// <summary>The correlation of two differences that have these energies. Faint ones do not count as alike.</summary>
    private static float Likeness(in Cell first, float firstEnergy, in Cell second, float secondEnergy) =>
        Cell.Product(first, second) / MathF.Sqrt((firstEnergy + Cell.LumaLength) * (secondEnergy + Cell.LumaLength));

    /// <summary>Eight times the mean square, as chroma differs far less than luma.</summary>
    private static float Chroma(in Cell cell)
    {
        Vector4 squares = default;
        foreach (Vector4 quad in Cell.Quads(cell)[LumaQuads..])
        {
            squares += quad * quad;
        }

        return Vector4.Sum(squares) / 4;
    }

    /// <summary>The mean square of each 4×4 quarter.</summary>
    private static Vector4 Quarters(in Cell cell)
    {
        ReadOnlySpan<Vector4> upper = Cell.Quads(cell), lower = upper[(LumaQuads / 2)..];
        Vector4 a = default, b = default, c = default, d = default;
        for (int i = 0; i < LumaQuads / 2; i += 2)
        {
            (a, b) = (a + (upper[i] * upper[i]), b + (upper[i + 1] * upper[i + 1]));
            (c, d) = (c + (lower[i] * lower[i]), d + (lower[i + 1] * lower[i + 1]));
        }

        return 4 * PerSample * Sums(a, b, c, d);
    }

    private static Vector4 Sums(Vector4 a, Vector4 b, Vector4 c, Vector4 d) =>
        new(Vector4.Sum(a), Vector4.Sum(b), Vector4.Sum(c), Vector4.Sum(d));
}
