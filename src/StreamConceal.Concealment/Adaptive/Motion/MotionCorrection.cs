using System.Numerics;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// Corrects the expected motion in a hole by how wrong it proved in the received part: by the blocks just above and
/// below near the hole's edge, and by the whole picture further in.
/// </summary>
internal sealed class MotionCorrection
{
    /// <summary>A local change counts a quarter this many blocks from the edge.</summary>
    private const float Reach = 2;

    /// <summary>The weight of the whole picture's change, against 1 for a local one at the edge.</summary>
    private const float WholePictureWeight = 0.6f;

    /// <summary>
    /// A block whose expected motion differs from the edge's by this much, squared, is probably another object.
    /// </summary>
    private const float OtherObject = 5;

    /// <summary>The whole picture's change counts half when it rests on this many macroblocks.</summary>
    private const float FewSamples = 24;

    private const int EdgeDepth = 2;

    private readonly VectorMedian median = new();

    /// <summary>Fills <paramref name="vectors"/> for every block, lost or not.</summary>
    public void Apply(Scene scene, Grid<Vector2> expected, Grid<Vector2> received, Grid<Vector2> vectors)
    {
        Vector2 overall = OverallChange(expected, received);
        ReadOnlySpan<Vector2> known = received.Cells, guessed = expected.Cells;
        Span<Vector2> result = vectors.Cells;
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = known[i].IsKnown() ? known[i] : guessed[i] + overall;
        }

        for (int row = 0; row < scene.Rows; row++)
        {
            for (int column = 0; column < scene.Columns; column++)
            {
                if (scene.IsLost(column, row) && !scene.IsLost(column, row - 1))
                {
                    CorrectRun(scene, column, row, overall, expected, received, vectors);
                }
            }
        }
    }

    private static float Weight(Edge? edge, int distance, Vector2 expected)
    {
        float far = 1 + (distance / Reach);
        return edge is { } known ? 1 / (far * far * (1 + (Vector2.DistanceSquared(expected, known.Expected) / OtherObject))) : 0;
    }

    private Vector2 OverallChange(Grid<Vector2> expected, Grid<Vector2> received)
    {
        // A thousand samples settle a median, and sorting all of a large picture would not be cheap.
        int step = expected.Cells.Length > 8192 ? 8 : 2;
        median.Reserve(expected.Cells.Length / 4);
        for (int y = 2; y < expected.Rows; y += step)
        {
            for (int x = 2; x < expected.Columns; x += step)
            {
                median.Add(received[x, y] - expected[x, y]);
            }
        }

        float confidence = median.Count / (median.Count + FewSamples);
        return confidence * median.Take();
    }

    /// <summary>Corrects the run of lost macroblocks that starts here and goes down.</summary>
    private void CorrectRun(
        Scene scene, int column, int row, Vector2 overall, Grid<Vector2> expected, Grid<Vector2> received, Grid<Vector2> vectors)
    {
        int top = 2 * row, end = top;
        while (scene.IsLost(column, end / 2))
        {
            end += 2;
        }

        Edge? above = Observe(2 * column, top - 1, -1, expected, received);
        Edge? below = Observe(2 * column, end, 1, expected, received);
        for (int y = top; y < end && (above ?? below) is not null; y++)
        {
            for (int x = 2 * column; x < 2 * (column + 1); x++)
            {
                float up = Weight(above, y - top, expected[x, y]);
                float down = Weight(below, end - 1 - y, expected[x, y]);
                Vector2 change = (up * above.GetValueOrDefault().Change) + (down * below.GetValueOrDefault().Change);
                vectors[x, y] = expected[x, y] + ((change + (WholePictureWeight * overall)) / (up + down + WholePictureWeight));
            }
        }
    }

    private Edge? Observe(int x, int y, int direction, Grid<Vector2> expected, Grid<Vector2> received)
    {
        // Five macroblocks wide and two deep, with the nearest counted twice.
        for (int depth = 0, row = y; depth < EdgeDepth && (uint)row < (uint)expected.Rows; depth++, row += 2 * direction)
        {
            foreach (int step in (ReadOnlySpan<int>)[-3, -1, 0, 1, 2, 4])
            {
                int at = Math.Clamp(x + step, 0, expected.Columns - 1);
                median.Add(received[at, row] - expected[at, row]);
            }
        }

        return median.Count == 0 ? null : new Edge(median.Take(), expected[x, y]);
    }

    private readonly record struct Edge(Vector2 Change, Vector2 Expected);
}
