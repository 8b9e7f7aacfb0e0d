using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>A summed-area table: the sum over any rectangle of a grid costs four lookups.</summary>
internal sealed class AreaSums<T>
    where T : struct
{
    private readonly Grid<Vector4> sums = new();

    public void Build(Grid<T> grid)
    {
        sums.Resize(grid.Columns + 1, grid.Rows + 1);
        sums.Row(0).Clear();
        for (int y = 0; y < grid.Rows; y++)
        {
            Span<T> values = grid.Row(y);
            Span<Vector4> above = sums.Row(y), row = sums.Row(y + 1);
            Vector4 sum = row[0] = default;
            for (int x = 0; x < values.Length; x++)
            {
                sum += CellGrids.Lanes(values[x]);
                row[x + 1] = above[x + 1] + sum;
            }
        }
    }

    /// <summary>The sum, and the number of cells, up to these distances from a cell.</summary>
    public (T Sum, int Count) Around(int x, int y, int across, int down)
    {
        int left = Math.Max(0, x - across), right = Math.Min(sums.Columns - 1, x + across + 1);
        int top = Math.Max(0, y - down), bottom = Math.Min(sums.Rows - 1, y + down + 1);
        Vector4 sum = sums[right, bottom] - sums[left, bottom] - (sums[right, top] - sums[left, top]);
        return (Unsafe.BitCast<Vector4, T>(sum), (right - left) * (bottom - top));
    }
}
