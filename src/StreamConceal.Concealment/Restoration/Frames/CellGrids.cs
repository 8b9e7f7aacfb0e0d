using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Restoration.Cells;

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

    public static void CopyFrom<T>(this Grid<T> grid, Grid<T> other)
        where T : struct
    {
        grid.Resize(other.Columns, other.Rows);
        other.Cells.CopyTo(grid.Cells);
    }

    private static (int Left, int Top, Vector2 Share) Locate(this Grid<Vector4> grid, int x, int y, Vector2 displacement)
    {
        Vector2 place = new Vector2(x, y) + (displacement * (1f / Cell.Size));
        place = Vector2.ClampNative(place, default, new Vector2(grid.Columns - 1.01f, grid.Rows - 1.01f));
        int left = float.ConvertToIntegerNative<int>(place.X), top = float.ConvertToIntegerNative<int>(place.Y);
        return (left, top, place - new Vector2(left, top));
    }
}
