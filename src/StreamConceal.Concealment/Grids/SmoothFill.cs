using System.Numerics;

namespace StreamConceal.Concealment.Grids;

/// <summary>
/// Fills the gaps in a grid with a smooth continuation of what is known: averages go up a pyramid, and come down
/// again into the cells that have nothing of their own.
/// </summary>
internal sealed class SmoothFill
{
    private readonly Grid<Weighted> coarse = new();
    private SmoothFill? coarser;

    /// <summary>Weights are from 0 to 1, and afterwards all 1. With nothing known, the values are zero.</summary>
    public void Fill(Grid<Weighted> grid)
    {
        if (grid.Cells.Length == 1)
        {
            grid[0, 0] = grid[0, 0].Weight > 0 ? grid[0, 0] / grid[0, 0].Weight : new Weighted(Vector3.Zero);
            return;
        }

        coarse.Resize((grid.Columns + 1) / 2, (grid.Rows + 1) / 2);
        coarse.Cells.Clear();
        for (int y = 0; y < grid.Rows; y++)
        {
            Span<Weighted> fine = grid.Row(y), sums = coarse.Row(y / 2);
            for (int x = 0; x < fine.Length; x++)
            {
                sums[x / 2] += fine[x];
            }
        }

        foreach (ref Weighted cell in coarse.Cells)
        {
            cell /= Math.Max(1, cell.Weight);
        }

        (coarser ??= new SmoothFill()).Fill(coarse);
        for (int y = 0; y < grid.Rows; y++)
        {
            Span<Weighted> fine = grid.Row(y);
            for (int x = 0; x < fine.Length; x++)
            {
                if (fine[x].Weight < 1)
                {
                    fine[x] += (1 - fine[x].Weight) * Enlarge(coarse, x, y);
                }
            }
        }
    }

    /// <summary>The bilinear value at a cell of a grid that is twice as fine.</summary>
    private static Weighted Enlarge(Grid<Weighted> coarse, int x, int y)
    {
        int nearX = x / 2, farX = nearX + (2 * (x & 1)) - 1;
        int nearY = y / 2, farY = nearY + (2 * (y & 1)) - 1;
        Weighted beside = coarse.Nearest(farX, nearY) + coarse.Nearest(nearX, farY);
        return ((9 * coarse[nearX, nearY]) + (3 * beside) + coarse.Nearest(farX, farY)) / 16;
    }
}
