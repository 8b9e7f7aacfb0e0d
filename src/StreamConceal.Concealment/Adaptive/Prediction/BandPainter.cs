using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Adaptive.Motion;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive.Prediction;

/// <summary>
/// Paints the lost macroblocks in 16 lines of a plane. Each cell of 8×8 samples predicts a patch twice its size, and
/// the patches are added under overlapping windows, so that no block edge shows where the vectors differ.
/// A luma cell is a quarter of a macroblock, and a chroma cell a whole one.
/// </summary>
internal sealed class BandPainter(Scene scene, Grid<Vector2> vectors, Grid<Vector2> doubts)
{
    public const int Lines = Patch.Size;

    private const int Cell = MotionField.BlockSize;
    private const int Overlap = Cell / 2;

    /// <summary>Room for the patches of the cells that lie just outside the plane.</summary>
    private const int Border = Patch.Size;

    private static readonly short[] Window = CreateWindow();

    private readonly Grid<short> sums = new();
    private readonly byte[] finished = new byte[Patch.Size * Lines];
    private Patch patch;
    private Patch fromNext;

    public void Paint(int plane, int band)
    {
        int cellShift = plane == 0 ? 1 : 0;
        sums.Resize((((scene.Columns << cellShift) + 1) * Cell) + (2 * Border), Lines);
        sums.Cells.Clear();
        for (int y = (2 * band) - 1; y <= (2 * band) + 2; y++)
        {
            AddCells(plane, band, y, cellShift);
        }

        Store(plane, band, Cell << cellShift);
    }

    /// <summary>Overlapping ramps that add up to 16 along each axis, so to <see cref="BlendingKernel.WholeWeight"/>.</summary>
    private static short[] CreateWindow()
    {
        ReadOnlySpan<short> ramp = [2, 4, 5, 7, 9, 11, 12, 14, 14, 12, 11, 9, 7, 5, 4, 2];
        short[] window = new short[Patch.Size * Patch.Size];
        for (int i = 0; i < window.Length; i++)
        {
            window[i] = (short)(ramp[i % Patch.Size] * ramp[i / Patch.Size]);
        }

        return window;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector2 AtCell(Grid<Vector2> grid, int plane, int x, int y) =>
        plane == 0 ? grid.Nearest(x, y) : grid.MeanOfMacroblock(x, y) / 2;

    /// <summary>Adds what one row of cells contributes to the band.</summary>
    private void AddCells(int plane, int band, int y, int cellShift)
    {
        int top = Math.Max((y * Cell) - Overlap, band * Lines);
        int rows = Math.Min((y * Cell) + Cell + Overlap, (band + 1) * Lines) - top;
        ReadOnlySpan<short> window = Window.AsSpan((top - (y * Cell) + Overlap) * Patch.Size, rows * Patch.Size);
        Span<short> target = sums.Cells[((top - (band * Lines)) * sums.Columns)..];
        int upper = (top / Cell) >> cellShift, lower = ((top + rows - 1) / Cell) >> cellShift;

        // Between two pictures, the nearer one counts more.
        int ahead = scene.Previous is null ? 0 : scene.Next?.Distance ?? 0;
        int shareOfNext = (int)((long)BlendingKernel.WholeShare * scene.Distance / ((long)scene.Distance + ahead));
        PlaneSampler reference = new(scene.Reference[plane]);
        PlaneSampler next = ahead > 0 ? new(scene.Next!.Value.Picture[plane]) : reference;
        for (int x = -1; x <= scene.Columns << cellShift; x++)
        {
            if (!ReachesHole(x, cellShift, upper) && (lower == upper || !ReachesHole(x, cellShift, lower)))
            {
                continue;
            }

            Vector2 vector = AtCell(vectors, plane, x, y), doubt = AtCell(doubts, plane, x, y);
            int left = (x * Cell) - Overlap;
            reference.Read(left, top, vector * scene.Distance, doubt, rows, ref patch);
            if (ahead > 0)
            {
                next.Read(left, top, vector * -ahead, doubt, rows, ref fromNext);
                BlendingKernel.Mix(Processor.Widest, ref patch, fromNext, shareOfNext, rows);
            }

            BlendingKernel.Accumulate(Processor.Widest, patch, window, target[(Border + left)..], sums.Columns);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReachesHole(int x, int cellShift, int row) =>
        scene.IsLost(x >> cellShift, row) || scene.IsLost((x - 1) >> cellShift, row) || scene.IsLost((x + 1) >> cellShift, row);

    private void Store(int plane, int band, int size)
    {
        Plane target = scene.Picture[plane];
        Span<byte> samples = target.Samples.Span;
        for (int top = band * Lines; top < Math.Min((band + 1) * Lines, target.Height); top += size)
        {
            int row = top / size, height = Math.Min(size, target.Height - top);
            for (int column = 0; column < scene.Columns; column++)
            {
                if (!scene.IsLost(column, row))
                {
                    continue;
                }

                int left = column * size;
                ReadOnlySpan<short> from = sums.Cells[(((top - (band * Lines)) * sums.Columns) + Border + left)..];
                Span<byte> to = samples[((top * target.Stride) + left)..];

                // Two lost chroma blocks fill a vector together.
                column += size < Patch.Size && scene.IsLost(column + 1, row) ? 1 : 0;
                int width = Math.Min((column + 1) * size, target.Width) - left;
                if (width == Patch.Size && height == size)
                {
                    BlendingKernel.Finish(Processor.Widest, from, sums.Columns, to, target.Stride, size);
                    continue;
                }

                BlendingKernel.Finish(Processor.Widest, from, sums.Columns, finished, Patch.Size, size);
                for (int y = 0; y < height; y++)
                {
                    finished.AsSpan(y * Patch.Size, width).CopyTo(to[(y * target.Stride)..]);
                }
            }
        }
    }
}
