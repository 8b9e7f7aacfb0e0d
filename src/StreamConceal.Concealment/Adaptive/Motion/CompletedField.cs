using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// A motion field whose unknown vectors, those of intra and lost blocks, are filled in from their surroundings.
/// </summary>
internal sealed class CompletedField
{
    private readonly Grid<Vector4> macroblocks = new();
    private readonly SmoothFill fill = new();

    public Grid<Vector2> Vectors { get; } = new();

    /// <summary>For each macroblock, the share of its vectors that were known.</summary>
    public Grid<float> Known { get; } = new();

    /// <summary>False if the field holds no motion at all.</summary>
    public bool Complete(MotionField field)
    {
        Vectors.Resize(field.Columns, field.Rows);
        macroblocks.Resize(field.Columns / 2, field.Rows / 2);
        Known.Resize(macroblocks.Columns, macroblocks.Rows);
        field.Vectors.CopyTo(Vectors.Cells);
        int whole = 0, empty = 0;
        for (int row = 0; row < macroblocks.Rows; row++)
        {
            ReadOnlySpan<Vector2> upper = Vectors.Row(2 * row), lower = Vectors.Row((2 * row) + 1);
            for (int column = 0, x = 0; column < macroblocks.Columns; column++, x += 2)
            {
                Vector4 mean = (Weighted(upper[x]) + Weighted(upper[x + 1]) + Weighted(lower[x]) + Weighted(lower[x + 1])) / 4;
                (macroblocks[column, row], Known[column, row]) = (mean, mean.W);
                whole += mean.W == 1 ? 1 : 0;
                empty += mean.W == 0 ? 1 : 0;
            }
        }

        if (whole < Known.Cells.Length)
        {
            fill.Fill(macroblocks);
            for (int y = 0; y < Vectors.Rows; y++)
            {
                Span<Vector2> vectors = Vectors.Row(y);
                for (int x = 0; x < vectors.Length; x++)
                {
                    if (!vectors[x].IsKnown())
                    {
                        vectors[x] = macroblocks[x / 2, y / 2].AsVector2();
                    }
                }
            }
        }

        return empty < Known.Cells.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector4 Weighted(Vector2 vector) => vector.IsKnown() ? new Vector4(vector, 0, 1) : default;
}
