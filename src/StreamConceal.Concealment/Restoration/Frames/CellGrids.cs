using System.Numerics;
using StreamConceal.Concealment.Adaptive;

namespace StreamConceal.Concealment.Restoration.Frames;

/// <summary>Helpers for grids that hold four values for each cell.</summary>
internal static class CellGrids
{
    /// <summary>The bilinear value under a cell that is moved by <paramref name="displacement"/> samples.</summary>
    public static Vector4 Under(this Grid<Vector4> grid, int x, int y, Vector2 displacement)
    {
        if (displacement == default)
        {
            return grid[x, y];
        }

        (int left, int top, Vector2 share) = grid.Locate(x, y, displacement);
        Vector4 upper = Vector4.Lerp(grid[left, top], grid[left + 1, top], share.X);
        return Vector4.Lerp(upper, Vector4.Lerp(grid[left, top + 1], grid[left + 1, top + 1], share.X), share.Y);
    }

    /// <summary>Adds a value to the four cells under a moved one, each by its share.</summary>
    public static void Spread(this Grid<Vector4> grid, int x, int y, Vector2 displacement, Vector4 value)
    {
        (int left, int top, Vector2 share) = grid.Locate(x, y, displacement);
        Vector4 lower = value * share.Y, upper = value - lower;
        grid[left, top] += upper * (1 - share.X);
        grid[left + 1, top] += upper * share.X;
        grid[left, top + 1] += lower * (1 - share.X);
        grid[left + 1, top + 1] += lower * share.X;
    }
}
