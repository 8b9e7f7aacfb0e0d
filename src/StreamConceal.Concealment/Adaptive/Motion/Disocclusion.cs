using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// Background that a figure has just uncovered is in no earlier picture, and its true vector fetches the figure a second time.
/// The encoder predicts each further uncovered strip from the last, so such a ghost grows into a trail. These blocks get the
/// figure's vector instead, which fetches the background that lay beside it.
/// </summary>
internal sealed class Disocclusion
{
    /// <summary>A narrower strip, in samples, is within the error of the vectors.</summary>
    private const float Apart = 12;

    private readonly Grid<Vector2> found = new();

    /// <param name="scene">It has a previous picture and no next one.</param>
    /// <param name="earlier">The motion of that previous picture, which says whose its samples are.</param>
    /// <param name="vectors">Those of uncovered lost blocks are replaced.</param>
    public void Cover(Scene scene, Grid<Vector2> earlier, Grid<Vector2> vectors)
    {
        found.CopyFrom(vectors);
        float distance = scene.Distance, least = Apart * Apart / (distance * distance);
        for (int y = 0; y < vectors.Rows; y++)
        {
            if (!scene.HasLossIn(y / 2, y / 2))
            {
                continue;
            }

            ReadOnlySpan<Vector2> row = found.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                Vector2 own = row[x], ofSource = earlier.Moved(x, y, own * distance);
                float miss = Vector2.DistanceSquared(own, ofSource);
                if (miss > least && scene.IsLost(x / 2, y / 2))
                {
                    // The block that the source has moved to, if it went on as before.
                    Vector2 rival = found.Moved(x, y, (own - ofSource) * distance);
                    vectors[x, y] = Vector2.DistanceSquared(rival, ofSource) < miss ? rival : own;
                }
            }
        }
    }
}
