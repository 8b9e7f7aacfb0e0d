using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// A motion field in which the vectors that are unknown, those of intra and lost blocks, and those that say little,
/// in flat blocks, are filled in from their surroundings.
/// </summary>
internal sealed class CompletedField
{
    /// <summary>A block with this weight in the <see cref="TextureMap"/> keeps half of its own vector.</summary>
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
        kept.Resize(field.Columns, field.Rows);
        macroblocks.Resize(field.Columns / 2, field.Rows / 2);
        Known.Resize(macroblocks.Columns, macroblocks.Rows);
        macroblocks.Cells.Clear();
        Known.Cells.Clear();
        Vector2 steps = new(0, 1);
        for (int y = 0; y < Vectors.Rows; y++)
        {
            steps += Weigh(field.Row(y), y, texture, distance);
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
            Span<Vector2> vectors = Vectors.Row(y);
            ReadOnlySpan<float> shares = kept.Row(y);
            ReadOnlySpan<Weighted> around = macroblocks.Row(y / 2);
            for (int x = 0; x < vectors.Length; x++)
            {
                vectors[x] = Vector2.Lerp(around[x / 2].Vector, vectors[x], shares[x]);
            }
        }

        return Known.Cells.ContainsAnyExcept(0);
    }

    /// <summary>
    /// Takes in a row of blocks, and adds each to its macroblock. Returns the weighted sum of the steps from each vector to
    /// the next, and of the weights.
    /// </summary>
    private Vector2 Weigh(ReadOnlySpan<Vector2> given, int y, TextureMap texture, int distance)
    {
        Span<Vector2> vectors = Vectors.Row(y);
        Span<Weighted> sums = macroblocks.Row(y / 2);
        Span<float> shares = kept.Row(y), known = Known.Row(y / 2);
        Vector2 steps = default, last = MotionField.Unknown;
        for (int x = 0; x < given.Length; x++)
        {
            if (!given[x].IsKnown())
            {
                (vectors[x], shares[x]) = (default, 0);
                continue;
            }

            Vector2 both = texture.At(x, y, given[x] * distance);
            float weight = both.X + both.Y;
            (vectors[x], shares[x]) = (given[x], weight / (weight + HalfKept));
            sums[x / 2] += weight * new Weighted(given[x]);
            known[x / 2] += 0.25f;
            Vector2 step = last.IsKnown() ? Vector2.Abs(given[x] - last) : default;
            (steps, last) = (steps + (weight * new Vector2(step.X + step.Y, 1)), given[x]);
        }

        return steps;
    }
}
