using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Grids;

/// <summary>Helpers for grids that hold a vector for each 8×8 block, so four for each macroblock.</summary>
internal static class VectorGrids
{
    public const int BlockSize = 8;

    /// <summary>No real motion is this fast; a caller's larger vector counts as unknown.</summary>
    private const float Fastest = 4096;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsKnown(this Vector2 vector) => Math.Abs(vector.X) + Math.Abs(vector.Y) < Fastest;

    /// <summary>For two vectors side by side: a mask that is set in both lanes of each known one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector4 AreKnown(this Vector4 pair) =>
        Vector4.LessThan(Vector4.Abs(pair) + Vector4.Shuffle(Vector4.Abs(pair), 1, 0, 3, 2), new Vector4(Fastest));

    /// <summary>
    /// The Geman-McClure weight of each component of a miss: 1 for none, and a quarter where its square is
    /// <paramref name="outlier"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector2 Credit(this Vector2 miss, float outlier)
    {
        Vector2 root = new Vector2(outlier) / (new Vector2(outlier) + (miss * miss));
        return root * root;
    }

    /// <summary>
    /// For a table of 8×8 blocks: the upper left of the four that lie under a block moved by <paramref name="displacement"/>
    /// samples, and the bilinear share of the others.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int Left, int Top, Vector2 Share) Locate<T>(this Grid<T> grid, int x, int y, Vector2 displacement)
        where T : struct
    {
        Vector2 place = new Vector2(x, y) + (displacement * (1f / BlockSize));
        place = Vector2.ClampNative(place, default, new Vector2(grid.Columns - 1.01f, grid.Rows - 1.01f));
        int left = float.ConvertToIntegerNative<int>(place.X), top = float.ConvertToIntegerNative<int>(place.Y);
        return (left, top, place - new Vector2(left, top));
    }

    /// <summary>The cell nearest to where a block lies after moving by <paramref name="displacement"/> samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector2 Moved(this Grid<Vector2> grid, int x, int y, Vector2 displacement)
    {
        Vector2 place = new Vector2(x + 0.5f, y + 0.5f) + (displacement * (1f / BlockSize));
        place = Vector2.ClampNative(place, default, new Vector2(grid.Columns - 1, grid.Rows - 1));
        return grid[float.ConvertToIntegerNative<int>(place.X), float.ConvertToIntegerNative<int>(place.Y)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector2 MeanOfMacroblock(this Grid<Vector2> grid, int column, int row)
    {
        int x = 2 * Math.Clamp(column, 0, (grid.Columns / 2) - 1), y = 2 * Math.Clamp(row, 0, (grid.Rows / 2) - 1);
        return (grid[x, y] + grid[x + 1, y] + grid[x, y + 1] + grid[x + 1, y + 1]) * 0.25f;
    }

    public static void SetMacroblock<T>(this Grid<T> grid, int column, int row, T value)
        where T : struct =>
        grid[2 * column, 2 * row] = grid[(2 * column) + 1, 2 * row] =
        grid[2 * column, (2 * row) + 1] = grid[(2 * column) + 1, (2 * row) + 1] = value;
}
