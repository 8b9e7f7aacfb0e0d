using System.Numerics;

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
    private readonly WorkCrew crew;
    private int lastBandTaken;

    public HolePainter(Scene scene, Grid<Vector2> vectors, Grid<Vector2> doubts, int threads)
    {
        this.scene = scene;
        painters = new BandPainter[threads];
        for (int i = 0; i < threads; i++)
        {
            painters[i] = new BandPainter(scene, vectors, doubts);
        }

        crew = new WorkCrew(PaintBands);
    }

    public void Paint()
    {
        lastBandTaken = -1;
        crew.Run(Math.Min(painters.Length, 1 + (scene.LostCount / WorthAThread)));
    }

    public void Dispose() => crew.Dispose();

    /// <summary>A band of chroma spans two rows of macroblocks, and so two bands of luma.</summary>
    private void PaintBands(int worker)
    {
        BandPainter painter = painters[worker];
        while (Interlocked.Increment(ref lastBandTaken) is var band && 2 * band < scene.Rows)
        {
            if (!scene.HasLossIn(2 * band, (2 * band) + 1))
            {
                continue;
            }

            for (int row = 2 * band; row <= (2 * band) + 1; row++)
            {
                if (scene.HasLossIn(row, row))
                {
                    painter.Paint(plane: 0, row);
                }
            }

            painter.Paint(plane: 1, band);
            painter.Paint(plane: 2, band);
        }
    }
}
