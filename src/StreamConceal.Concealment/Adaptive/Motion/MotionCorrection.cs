using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// Corrects the expected motion in a hole by how wrong it proved in the received part: by the whole picture, and near
/// the hole's edge also by the blocks just above and below.
/// </summary>
internal sealed class MotionCorrection(Scene scene, TextureMap texture, Grid<Vector2> expected, Grid<Vector2> received)
{
    /// <summary>A local change counts a quarter this many blocks from the edge.</summary>
    private const float Reach = 4;

    /// <summary>The weight of no local change, against at most 1 for the one seen at the edge.</summary>
    private const float NoChangeWeight = 0.3f;

    /// <summary>
    /// A block whose expected motion differs from the edge's by this much, squared, is probably another object.
    /// </summary>
    private const float OtherObject = 5;

    /// <summary>An edge counts half when the blocks that agree on its change weigh this much.</summary>
    private const float FaintEdge = 0.4f;

    // As in ChangeFit.
    private const float Outlier = 0.3f;
    private const float Tightening = 5;
    private const int Rounds = 4;

    /// <summary>A block at the edge counts half when it lies this many blocks aside or further out.</summary>
    private const float Aside = 1.25f;

    /// <summary>Blocks on each side of a macroblock that belong to its edge.</summary>
    private const int Beside = 4;

    private readonly ChangeFit overall = new();

    /// <summary>The lines of blocks that make up an edge, counted outwards.</summary>
    private static ReadOnlySpan<int> Depths => [0, 1, 3];

    /// <summary>Fills <paramref name="vectors"/> for every block, lost or not.</summary>
    public void Apply(Grid<Vector2> vectors)
    {
        overall.Fit(expected, received.Cells, texture, scene.Distance);
        for (int y = 0; y < vectors.Rows; y++)
        {
            ReadOnlySpan<Vector2> known = received.Row(y), guessed = expected.Row(y);
            Span<Vector2> result = vectors.Row(y);
            for (int x = 0; x < result.Length; x++)
            {
                result[x] = known[x].IsKnown() ? known[x] : guessed[x] + overall[x, y];
            }
        }

        for (int row = 0; row < scene.Rows; row++)
        {
            for (int column = 0; column < scene.Columns; column++)
            {
                if (scene.IsLost(column, row) && !scene.IsLost(column, row - 1))
                {
                    CorrectRun(column, row, vectors);
                }
            }
        }
    }

    /// <summary>Corrects the run of lost macroblocks that starts here and goes down.</summary>
    private void CorrectRun(int column, int row, Grid<Vector2> vectors)
    {
        int top = 2 * row, end = top;
        while (scene.IsLost(column, end / 2))
        {
            end += 2;
        }

        Edge above = Observe(2 * column, top - 1, -1), below = Observe(2 * column, end, 1);
        for (int y = top; y < end; y++)
        {
            for (int x = 2 * column; x < 2 * (column + 1); x++)
            {
                Vector2 up = above.WeightAt(y - top, expected[x, y]), down = below.WeightAt(end - 1 - y, expected[x, y]);
                vectors[x, y] += ((up * above.Change) + (down * below.Change)) / (up + down + new Vector2(NoChangeWeight));
            }
        }
    }

    /// <summary>What the received blocks beyond an edge have changed by, on top of the whole picture's change.</summary>
    private Edge Observe(int left, int first, int direction)
    {
        Span<Edge> blocks = stackalloc Edge[Depths.Length * 2 * (Beside + 1)];
        int count = 0;
        foreach (int depth in Depths)
        {
            int y = first + (direction * depth), end = (uint)y < (uint)expected.Rows ? expected.Columns : 0;
            for (int x = Math.Max(0, left - Beside); x < Math.Min(end, left + 2 + Beside); x++)
            {
                if (received[x, y] is var vector && vector.IsKnown())
                {
                    float far = 1 + ((depth + Math.Abs(x - left - 0.5f)) / Aside);
                    Vector2 weight = texture.At(x, y, vector * scene.Distance) / far;
                    blocks[count++] = new Edge(vector - expected[x, y] - overall[x, y], weight, expected[x, y]);
                }
            }
        }

        return count == 0 ? default : Consensus(blocks[..count]);
    }

    private static Edge Consensus(ReadOnlySpan<Edge> blocks)
    {
        Edge edge = default;
        float outlier = Outlier * MathF.Pow(Tightening, Rounds - 1);
        for (int round = 0; round < Rounds; round++, outlier /= Tightening)
        {
            Vector2 total = new(1e-9f), changes = default, expectations = default;
            foreach (Edge block in blocks)
            {
                Vector2 weight = block.Weight * (block.Change - edge.Change).Credit(outlier);
                total += weight;
                changes += weight * block.Change;
                expectations += weight * block.Expected;
            }

            edge = new Edge(changes / total, total / (total + new Vector2(FaintEdge)), expectations / total);
        }

        return edge;
    }

    private readonly record struct Edge(Vector2 Change, Vector2 Weight, Vector2 Expected)
    {
        public Vector2 WeightAt(int distance, Vector2 expected)
        {
            float far = 1 + (distance / Reach);
            return Weight / (far * far * (1 + (Vector2.DistanceSquared(expected, Expected) / OtherObject)));
        }
    }
}
