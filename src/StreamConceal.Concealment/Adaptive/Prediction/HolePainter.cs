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

    /// <summary>The scene without the holes that are copied.</summary>
    private readonly Scene rest = new();
    private readonly StillCopier stillBlocks;
    private readonly BandPainter[] painters;
    private readonly WorkerPool workers;
    private float tolerance;
    private int lastBandTaken;

    public HolePainter(Scene scene, Grid<Vector2> vectors, Grid<Vector2> uncertainties, int threads)
    {
        (this.scene, stillBlocks) = (scene, new StillCopier(scene, uncertainties));
        painters = new BandPainter[threads];
        for (int i = 0; i < threads; i++)
        {
            painters[i] = new BandPainter(rest, vectors, uncertainties);
        }

        workers = new WorkerPool(PaintBands);
    }

    /// <summary>The <paramref name="tolerance"/> is that of <see cref="CellPlan"/>.</summary>
    public void Paint(DamageMap damage, float tolerance)
    {
        this.tolerance = tolerance;
        rest.Set(scene.Picture, stillBlocks.Copy(damage), scene.Previous, scene.Next);
        rest.IsInterlaced = scene.IsInterlaced;
        lastBandTaken = -1;
        workers.Run(Math.Min(painters.Length, 1 + (rest.LostCount / WorthAThread)));
    }

    public void Dispose() => workers.Dispose();

    private void PaintBands(int worker)
    {
        BandPainter painter = painters[worker];
        while (Interlocked.Increment(ref lastBandTaken) * BandPainter.Rows is var row && row < scene.Rows)
        {
            if (rest.HasLossIn(row, row + BandPainter.Rows - 1))
            {
                painter.Paint(row, tolerance);
            }
        }
    }
}
