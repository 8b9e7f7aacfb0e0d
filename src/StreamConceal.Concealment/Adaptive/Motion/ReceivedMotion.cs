using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// The motion of the received blocks: the decoder's where it has any, and measured where it has none, as in a keyframe.
/// </summary>
internal sealed class ReceivedMotion(Matcher matcher)
{
    /// <summary>Away from the holes a sample of the macroblocks is enough, for the motion of the whole picture.</summary>
    private const int SampleStep = 4;

    /// <summary>A best match with a larger mean error shows new content, not motion.</summary>
    private const float WorstMatch = 12;

    public Grid<Vector2> Vectors { get; } = new();

    /// <summary>Unless it <paramref name="isThorough"/>, only every other macroblock near a hole is measured.</summary>
    public void Gather(Scene scene, MotionField? given, ExpectedMotion expected, bool isThorough)
    {
        Vectors.Resize(2 * scene.Columns, 2 * scene.Rows);
        Vectors.Cells.Fill(MotionField.Unknown);
        given?.Vectors.CopyTo(Vectors.Cells);
        Vector2 lastChange = default;
        for (int row = 0; row < scene.Rows; row++)
        {
            for (int column = 0; column < scene.Columns; column++)
            {
                if (scene.IsLost(column, row))
                {
                    Vectors.SetMacroblock(column, row, MotionField.Unknown);
                }
                else if (!Vectors[2 * column, 2 * row].IsKnown()
                    && (((isThorough || (column + row) % 2 == 0) && IsNearHole(scene, column, row))
                        || (expected.IsKnown && column % SampleStep == 1 && row % SampleStep == 1)))
                {
                    Vector2 expectation = expected.Vectors[2 * column, 2 * row];
                    Measure(column, row, expectation, expectation + lastChange, firstStep: expected.IsKnown ? 2 : 8);
                    lastChange = matcher.Best - expectation;
                }
            }
        }
    }

    private static bool IsNearHole(Scene scene, int column, int row) =>
        scene.IsLost(column - 1, row) || scene.IsLost(column + 1, row)
        || scene.IsLost(column, row - 1) || scene.IsLost(column, row + 1)
        || scene.IsLost(column, row - 2) || scene.IsLost(column, row + 2);

    private void Measure(int column, int row, Vector2 expectation, Vector2 guess, float firstStep)
    {
        matcher.BeginBlock(column, row, expectation);
        matcher.Try(default);
        matcher.Try(guess);
        matcher.Try(Vectors.Nearest((2 * column) - 1, 2 * row));
        matcher.Try(Vectors.Nearest(2 * column, (2 * row) - 1));
        matcher.Descend(firstStep);
        if (matcher.Error < WorstMatch)
        {
            Vectors.SetMacroblock(column, row, matcher.Best);
        }
    }
}
