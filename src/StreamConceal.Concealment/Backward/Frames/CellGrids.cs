using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>Arithmetic on grids whose cells are structs of four floats.</summary>
internal static class CellGrids
{
    /// <summary>The four floats in their order, as networks get them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector4 Lanes<T>(T value)
        where T : struct => Unsafe.BitCast<T, Vector4>(value);

    /// <summary>The bilinear value under a cell that is moved by <paramref name="displacement"/> samples.</summary>
    public static T Under<T>(this Grid<T> grid, int x, int y, Vector2 displacement)
        where T : struct
    {
        if (displacement == default)
        {
            return grid[x, y];
        }

        (int left, int top, Vector2 share) = grid.Locate(x, y, displacement);
        Vector4 upper = Vector4.Lerp(Lanes(grid[left, top]), Lanes(grid[left + 1, top]), share.X);
        Vector4 lower = Vector4.Lerp(Lanes(grid[left, top + 1]), Lanes(grid[left + 1, top + 1]), share.X);
        return Unsafe.BitCast<Vector4, T>(Vector4.Lerp(upper, lower, share.Y));
    }

    /// <summary>Adds a value to the four cells under a moved one, each by its share.</summary>
    public static void Spread<T>(this Grid<T> grid, int x, int y, Vector2 displacement, T value)
        where T : struct
    {
        (int left, int top, Vector2 share) = grid.Locate(x, y, displacement);
        Vector4 lower = Lanes(value) * share.Y, upper = Lanes(value) - lower;
        Unsafe.As<T, Vector4>(ref grid[left, top]) += upper * (1 - share.X);
        Unsafe.As<T, Vector4>(ref grid[left + 1, top]) += upper * share.X;
        Unsafe.As<T, Vector4>(ref grid[left, top + 1]) += lower * (1 - share.X);
        Unsafe.As<T, Vector4>(ref grid[left + 1, top + 1]) += lower * share.X;
    }
}
