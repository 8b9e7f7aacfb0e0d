using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// DMVE for the lost macroblocks that touch received ones. Deeper in a hole it would only match its own guesses, and
/// drift. The whole ring gives a robust vector; each corner of it then adjusts the quarter that it embraces.
/// </summary>
internal sealed class RimSearch(Matcher matcher)
{
    /// <summary>
    /// How far a quarter that touches nothing, or a received neighbour that overlaps the hole, follows the match.
    /// </summary>
    private const float SecondHand = 0.25f;

    /// <summary>A ring that fits no better than this has changed by something other than motion, and would mislead.</summary>
    private const float WorstMatch = 16;

    /// <summary>For each macroblock on a rim, the mean absolute error of its ring at the best vector.</summary>
    public Grid<float> Errors { get; } = new();

    public void Search(Scene scene, Grid<Vector2> received, Grid<Vector2> vectors, bool byCorners)
    {
        Errors.Resize(scene.Columns, scene.Rows);
        for (int row = 0; row < scene.Rows; row++)
        {
            for (int column = 0; column < scene.Columns; column++)
            {
                if (!scene.IsOnRim(column, row))
                {
                    continue;
                }

                Vector2 expected = vectors.MeanOfMacroblock(column, row);
                Vector2 whole = MatchRing(column, row, expected, received, firstStep: byCorners ? 1 : 0.5f);
                Errors[column, row] = matcher.Error;
                bool isWorthTaking = matcher.Error < WorstMatch && (byCorners || whole != expected);
                for (int quarter = 0; quarter < 4 && isWorthTaking; quarter++)
                {
                    Settle(scene, (2 * column) + (quarter & 1), (2 * row) + (quarter >> 1), whole, received, vectors, byCorners);
                }
            }
        }
    }

    /// <summary>The block beyond this one's side of its macroblock, along one axis.</summary>
    private static int Outside(int block) => block + (2 * (block & 1)) - 1;

    private Vector2 MatchRing(int column, int row, Vector2 expected, Grid<Vector2> received, float firstStep)
    {
        matcher.BeginRing(column, row, expected);
        matcher.Try(default);
        for (int quarter = 0; quarter < 4; quarter++)
        {
            TryNeighbours((2 * column) + (quarter & 1), (2 * row) + (quarter >> 1), received);
        }

        matcher.Descend(firstStep);
        return matcher.Best;
    }

    private void Settle(Scene scene, int x, int y, Vector2 whole, Grid<Vector2> received, Grid<Vector2> vectors, bool byCorners)
    {
        bool beside = scene.IsReceived(Outside(x) >> 1, y >> 1), across = scene.IsReceived(x >> 1, Outside(y) >> 1);
        if (!beside && !across)
        {
            vectors[x, y] = Vector2.Lerp(vectors[x, y], whole, SecondHand);
            return;
        }

        if (byCorners)
        {
            matcher.BeginCorner(x, y, whole);
            matcher.Try(vectors[x, y]);
            TryNeighbours(x, y, received);
            matcher.Descend(firstStep: 0.5f);
        }

        vectors[x, y] = matcher.Best;
        if (beside)
        {
            vectors[Outside(x), y] = Vector2.Lerp(vectors[Outside(x), y], matcher.Best, SecondHand);
        }

        if (across)
        {
            vectors[x, Outside(y)] = Vector2.Lerp(vectors[x, Outside(y)], matcher.Best, SecondHand);
        }
    }

    private void TryNeighbours(int x, int y, Grid<Vector2> received)
    {
        matcher.Try(received.Nearest(Outside(x), y));
        matcher.Try(received.Nearest(x, Outside(y)));
    }
}
