using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Prediction;

/// <summary>Where nothing around a block moves, painting would only copy it. Under a fixed camera that is most of them.</summary>
internal sealed class StillCopier(Scene scene, Grid<Vector2> uncertainties)
{
    private readonly Grid<bool> stirs = new();
    private DamageMap? left;

    /// <summary>Copies those blocks from the reference, and returns the holes that are left.</summary>
    public DamageMap Copy(DamageMap damage)
    {
        if (scene.Next is not null || !FindStillBlocks())
        {
            return damage;
        }

        left = left?.Columns == damage.Columns && left.Rows == damage.Rows ? left : new DamageMap(damage.Columns, damage.Rows);
        damage.Lost.CopyTo(left.Lost);
        for (int row = 0; row < scene.Rows; row++)
        {
            Span<bool> holes = left.Row(row);
            for (int column = 0, start = 0; column <= holes.Length; column++)
            {
                if (column == holes.Length || !holes[column] || StirsNear(column, row))
                {
                    CopyRun(start, column, row);
                    holes[start..column].Clear();
                    start = column + 1;
                }
            }
        }

        return left;
    }

    private bool FindStillBlocks()
    {
        stirs.Resize(scene.Columns, scene.Rows);
        stirs.Cells.Fill(true);
        for (int row = 0; row < scene.Rows; row++)
        {
            Span<bool> marks = scene.HasLossIn(row - 1, row + 1) ? stirs.Row(row) : default;
            ReadOnlySpan<Vector2> upper = uncertainties.Row(2 * row), lower = uncertainties.Row((2 * row) + 1);
            for (int x = 0; x < 2 * marks.Length; x += 2)
            {
                // Any vector but zero has some uncertainty.
                marks[x >> 1] = upper[x] + upper[x + 1] + lower[x] + lower[x + 1] != default;
            }
        }

        return stirs.Cells.Contains(false);
    }

    private bool StirsNear(int column, int row)
    {
        for (int y = row - 1; y <= row + 1; y++)
        {
            if (stirs.Nearest(column - 1, y) || stirs.Nearest(column, y) || stirs.Nearest(column + 1, y))
            {
                return true;
            }
        }

        return false;
    }

    private void CopyRun(int firstColumn, int endColumn, int row)
    {
        for (int plane = 0; plane < 3 && firstColumn < endColumn; plane++)
        {
            (Plane from, Plane to) = (scene.Reference[plane], scene.Picture[plane]);
            int size = plane == 0 ? DamageMap.BlockSize : DamageMap.BlockSize / 2;
            Range columns = (firstColumn * size)..Math.Min(endColumn * size, to.Width);
            for (int y = row * size; y < Math.Min((row + 1) * size, to.Height); y++)
            {
                from.Row(y)[columns].CopyTo(to.Row(y)[columns]);
            }
        }
    }
}
