using System.Numerics;

namespace StreamConceal.Concealment.Adaptive;

/// <summary>
/// Fills the gaps in a grid with a smooth continuation of what is known: averages go up a pyramid, and come down
/// again into the cells that have nothing of their own.
/// </summary>
internal sealed class SmoothFill
{
    private readonly Grid<Vector4> coarse = new();
    private SmoothFill? coarser;

    /// <summary>
    /// A cell holds three values and a weight in W from 0 to 1, the values times the weight. Afterwards all weights are 1.
    /// With nothing known, the values are zero.
    /// </summary>
    public void Fill(Grid<Vector4> grid)
    {
        if (grid.Cells.Length == 1)
        {
            grid[0, 0] = grid[0, 0].W > 0 ? grid[0, 0] / grid[0, 0].W : Vector4.UnitW;
            return;
        }

        coarse.Resize((grid.Columns + 1) / 2, (grid.Rows + 1) / 2);
        coarse.Cells.Clear();
        for (int y = 0; y < grid.Rows; y++)
        {
            Span<Vector4> fine = grid.Row(y), sums = coarse.Row(y / 2);
            for (int x = 0; x < fine.Length; x++)
            {
                sums[x / 2] += fine[x];
            }
        }

        foreach (ref Vector4 cell in coarse.Cells)
        {
            cell /= Math.Max(1, cell.W);
        }

        (coarser ??= new SmoothFill()).Fill(coarse);
        for (int y = 0; y < grid.Rows; y++)
        {
            Span<Vector4> fine = grid.Row(y);
            for (int x = 0; x < fine.Length; x++)
            {
                if (fine[x].W < 1)
                {
                    fine[x] += (1 - fine[x].W) * Enlarge(coarse, x, y);
                }
            }
        }
    }

    /// <summary>The bilinear value at a cell of a grid that is twice as fine.</summary>
    private static Vector4 Enlarge(Grid<Vector4> coarse, int x, int y)
    {
        int nearX = x / 2, farX = nearX + (2 * (x & 1)) - 1;
        int nearY = y / 2, farY = nearY + (2 * (y & 1)) - 1;
        Vector4 beside = coarse.Nearest(farX, nearY) + coarse.Nearest(nearX, farY);
        return ((9 * coarse[nearX, nearY]) + (3 * beside) + coarse.Nearest(farX, farY)) / 16;
    }
}
