using System.Numerics;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// A motion field in which the vectors that are unknown, those of intra and lost blocks, and those that say little,
/// in flat blocks, are filled in from their surroundings.
/// </summary>
internal sealed class CompletedField
{
    /// <summary>A macroblock with this weight in the <see cref="TextureMap"/> keeps half of its own vectors.</summary>
    private const float HalfKept = 0.1f;

    /// <summary>A macroblock needs this much weight to do without its surroundings.</summary>
    private const float SelfReliant = 3;

    /// <summary>
    /// The weight of no motion in each macroblock, for each squared sample by which neighbouring vectors differ. In a flat
    /// scene the encoder fetches brightness from all over, and such vectors must not be carried across the picture.
    /// </summary>
    private const float AtRest = 0.004f;

    private readonly Grid<Weighted> macroblocks = new();
    private readonly Grid<float> kept = new();
    private readonly SmoothFill fill = new();

    public Grid<Vector2> Vectors { get; } = new();

    /// <summary>For each macroblock, the share of its vectors that were known.</summary>
    public Grid<float> Known { get; } = new();

    /// <summary>False if the field holds no motion at all.</summary>
    /// <param name="field">The motion of some picture.</param>
    /// <param name="texture">Of a picture that lies <paramref name="distance"/> frames before that one.</param>
    /// <param name="distance">May be zero or negative.</param>
    public bool Complete(MotionField field, TextureMap texture, int distance)
    {
        Vectors.Resize(field.Columns, field.Rows);
        macroblocks.Resize(field.Columns / 2, field.Rows / 2);
        Known.Resize(macroblocks.Columns, macroblocks.Rows);
        kept.Resize(macroblocks.Columns, macroblocks.Rows);
        Vector2 steps = new(0, 1);
        for (int row = 0; row < macroblocks.Rows; row++)
        {
            steps += Weigh(field, row, texture, distance);
        }

        Weighted prior = AtRest * (steps.X / steps.Y) * (steps.X / steps.Y) * new Weighted(Vector2.Zero);
        foreach (ref Weighted cell in macroblocks.Cells)
        {
            cell += prior;
            cell /= float.MaxNative(SelfReliant, cell.Weight);
        }

        fill.Fill(macroblocks);
        for (int y = 0; y < Vectors.Rows; y++)
        {
            ReadOnlySpan<Vector4> given = Pairs(field.Row(y));
            Span<Vector4> vectors = Pairs(Vectors.Row(y));
            ReadOnlySpan<float> shares = kept.Row(y / 2);
            ReadOnlySpan<Weighted> fills = macroblocks.Row(y / 2);
            for (int column = 0; column < vectors.Length; column++)
            {
                Vector4 around = Vector4.Shuffle(fills[column].Vector.AsVector4Unsafe(), 0, 1, 0, 1);
                Vector4 mixed = Vector4.Lerp(around, given[column], shares[column]);
                vectors[column] = Vector4.ConditionalSelect(given[column].AreKnown(), mixed, around);
            }
        }

        return Known.Cells.ContainsAnyExcept(0);
    }

    /// <summary>The two vectors that a macroblock has in a row of blocks.</summary>
    private static Span<Vector4> Pairs(Span<Vector2> row) => MemoryMarshal.Cast<Vector2, Vector4>(row);

    /// <summary>
    /// Takes in a row of macroblocks. Returns the weighted sum of the steps from each of their upper vectors to the next, and of
    /// the weights.
    /// </summary>
    private Vector2 Weigh(MotionField field, int row, TextureMap texture, int distance)
    {
        ReadOnlySpan<Vector4> upper = Pairs(field.Row(2 * row)), lower = Pairs(field.Row((2 * row) + 1));
        Span<Weighted> sums = macroblocks.Row(row);
        Span<float> shares = kept.Row(row), known = Known.Row(row);
        Vector2 steps = default, last = MotionField.Unknown;
        for (int column = 0; column < sums.Length; column++)
        {
            Vector4 above = upper[column].AreKnown(), below = lower[column].AreKnown();
            Vector4 total = (upper[column] & above) + (lower[column] & below);
            Vector4 counts = (Vector4.One & above) + (Vector4.One & below);
            float count = counts.X + counts.Z;
            (sums[column], shares[column], known[column]) = (default, 0, count / 4);
            if (count > 0)
            {
                Vector2 mean = (total + Vector4.Shuffle(total, 2, 3, 2, 3)).AsVector2() / count;
                float weight = texture.OfMacroblock(column, row, mean * distance);
                (sums[column], shares[column]) = (count * weight * new Weighted(mean), weight / (weight + HalfKept));

                // Means would hide how scattered the vectors are.
                Vector4 pair = Vector4.ConditionalSelect(above, upper[column], new Vector4(mean, mean.X, mean.Y));
                float step = Vector4.Sum(Vector4.Abs(pair - new Vector4(last.IsKnown() ? last : mean, pair.X, pair.Y))) / 2;
                (steps, last) = (steps + (count * weight * new Vector2(step, 1)), new Vector2(pair.Z, pair.W));
            }
        }

        return steps;
    }
}
