using System.Numerics;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Adaptive.Prediction;

/// <summary>
/// Paints all holes of a scene from its references. Bands are independent, so threads can share a large hole,
/// with the same result for any number of them.
/// </summary>
internal sealed class HolePainter : IDisposable
{
    /// <summary>Fewer lost macroblocks are painted sooner than a thread wakes.</summary>
    private const int WorthAThread = 1000;

    private readonly Scene scene;
    private readonly Grid<Vector2> uncertainties;

    /// <summary>The scene without the holes that are copied.</summary>
    private readonly Scene rest = new();
    private readonly Grid<bool> stirs = new();
    private readonly BandPainter[] painters;
    private readonly WorkerPool workers;
    private DamageMap? left;
    private int lastBandTaken;

    public HolePainter(Scene scene, Grid<Vector2> vectors, Grid<Vector2> uncertainties, int threads)
    {
        (this.scene, this.uncertainties) = (scene, uncertainties);
        painters = new BandPainter[threads];
        for (int i = 0; i < threads; i++)
        {
            painters[i] = new BandPainter(rest, vectors, uncertainties);
        }

        workers = new WorkerPool(PaintBands);
    }

    public void Paint(DamageMap damage)
    {
        rest.Set(scene.Picture, scene.Next is null ? CopyStillBlocks(damage) : damage, scene.Previous, scene.Next);
        rest.IsInterlaced = scene.IsInterlaced;
        lastBandTaken = -1;
        workers.Run(Math.Min(painters.Length, 1 + (rest.LostCount / WorthAThread)));
    }

    public void Dispose() => workers.Dispose();

    /// <summary>
    /// Where nothing around a block moves, painting would only copy it, and under a fixed camera that is most of them. Returns
    /// the holes that are left.
    /// </summary>
    private DamageMap CopyStillBlocks(DamageMap damage)
    {
        left = left?.Columns == damage.Columns && left.Rows == damage.Rows ? left : new DamageMap(damage.Columns, damage.Rows);
        damage.Lost.CopyTo(left.Lost);
        stirs.Resize(scene.Columns, scene.Rows);
        for (int row = 0; row < scene.Rows; row++)
        {
            for (int column = 0, end = scene.HasLossIn(row - 1, row + 1) ? scene.Columns : 0; column < end; column++)
            {
                // Any vector but zero has some uncertainty.
                stirs[column, row] = uncertainties.MeanOfMacroblock(column, row) != default;
            }
        }

        for (int row = 0; row < scene.Rows; row++)
        {
            Span<bool> holes = left.Row(row);
            for (int column = 0, start = 0; column <= holes.Length; column++)
            {
                if (column == holes.Length || !holes[column] || StirsNear(column, row))
                {
                    Copy(start, column, row);
                    holes[start..column].Clear();
                    start = column + 1;
                }
            }
        }

        return left;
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

    private void Copy(int firstColumn, int endColumn, int row)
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

    private void PaintBands(int worker)
    {
        BandPainter painter = painters[worker];
        while (Interlocked.Increment(ref lastBandTaken) * BandPainter.Rows is var row && row < scene.Rows)
        {
            if (!rest.HasLossIn(row, row + BandPainter.Rows - 1))
            {
                continue;
            }

            for (int plane = 0; plane < 3; plane++)
            {
                painter.Paint(plane, row);
            }
        }
    }
}
