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
    private readonly BandPainter[] painters;
    private readonly WorkerPool workers;
    private int lastBandTaken;

    public HolePainter(Scene scene, Grid<Vector2> vectors, Grid<Vector2> uncertainties, int threads)
    {
        this.scene = scene;
        painters = new BandPainter[threads];
        for (int i = 0; i < threads; i++)
        {
            painters[i] = new BandPainter(scene, vectors, uncertainties);
        }

        workers = new WorkerPool(PaintBands);
    }

    public void Paint()
    {
        lastBandTaken = -1;
        workers.Run(Math.Min(painters.Length, 1 + (scene.LostCount / WorthAThread)));
    }

    public void Dispose() => workers.Dispose();

    private void PaintBands(int worker)
    {
        BandPainter painter = painters[worker];
        while (Interlocked.Increment(ref lastBandTaken) * BandPainter.Rows is var row && row < scene.Rows)
        {
            if (!scene.HasLossIn(row, row + BandPainter.Rows - 1))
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
