using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive.Prediction;

/// <summary>
/// Paints the lost macroblocks in a few rows of a plane. Each cell of 8×8 samples predicts a patch twice its size, and
/// the patches are added under overlapping windows, so that no block edge shows where the vectors differ.
/// A luma cell is a quarter of a macroblock, and a chroma cell a whole one.
/// </summary>
internal sealed class BandPainter(Scene scene, Grid<Vector2> vectors, Grid<Vector2> uncertainties)
{
    /// <summary>Of macroblocks. Patches on the edge of a band are predicted twice, and a taller one outgrows the cache.</summary>
    public const int Rows = 4;

    /// <summary>Chroma is smooth, so a wrong vector shows less in it.</summary>
    private const float ChromaTolerance = 2;

    private const int Cell = MotionField.BlockSize;
    private const int Overlap = Cell / 2;

    /// <summary>Room for the patches of the cells that lie just outside the plane.</summary>
    private const int Border = Patch.Size;

    private readonly CellPlan lumaPlan = new(vectors, uncertainties);
    private readonly CellPlan chromaPlan = new(vectors, uncertainties);
    private readonly Grid<short> lumaSums = new();
    private readonly Grid<short> chromaSums = new();
    private readonly byte[] finished = new byte[Patch.Size * Patch.Size];
    private Patch patch;
    private Patch fromNext;

    public void Paint(int firstRow, float tolerance)
    {
        int endRow = Math.Min(firstRow + Rows, scene.Rows);
        lumaPlan.Prepare(scene, isLuma: true, firstRow, endRow, tolerance);
        chromaPlan.Prepare(scene, isLuma: false, firstRow, endRow, ChromaTolerance * tolerance);
        for (int plane = 0; plane < 3; plane++)
        {
            Paint(plane, firstRow, endRow);
        }
    }

    private void Paint(int plane, int firstRow, int endRow)
    {
        int cellShift = plane == 0 ? 1 : 0, size = Cell << cellShift;
        Grid<short> sums = SumsOf(plane);
        sums.Resize((((scene.Columns << cellShift) + 1) * Cell) + (2 * Border), Rows * size);
        for (int row = firstRow; row < endRow; row++)
        {
            if (scene.HasLossIn(row, row))
            {
                LinesOf(sums, row, size).Clear();
            }
        }

        for (int y = (firstRow << cellShift) - 1; y <= endRow << cellShift; y++)
        {
            int top = Math.Max((y * Cell) - Overlap, firstRow * size), end = Math.Min((y * Cell) + Cell + Overlap, endRow * size);
            if (scene.HasLossIn(top / size, (end - 1) / size))
            {
                AddCells(plane, y, top, end, cellShift);
            }
        }

        for (int row = firstRow; row < endRow; row++)
        {
            if (scene.HasLossIn(row, row))
            {
                Store(plane, row, size);
            }
        }
    }

    private static Span<short> LinesOf(Grid<short> sums, int row, int size) =>
        sums.Cells.Slice(row % Rows * size * sums.Columns, size * sums.Columns);

    private Grid<short> SumsOf(int plane) => plane == 0 ? lumaSums : chromaSums;

    /// <summary>Adds what one row of cells contributes to the holes in these lines.</summary>
    private void AddCells(int plane, int y, int firstLine, int endLine, int cellShift)
    {
        int size = Cell << cellShift, upper = firstLine / size, lower = (endLine - 1) / size;
        int bandTop = upper / Rows * Rows * size, patchTop = (y * Cell) - Overlap;
        (Grid<short> sums, CellPlan plan) = (SumsOf(plane), plane == 0 ? lumaPlan : chromaPlan);

        // Between two pictures, the nearer one counts more.
        int ahead = scene.Previous is null ? 0 : scene.Next?.Distance ?? 0;
        int shareOfNext = (int)((long)BlendingKernel.WholeShare * scene.Distance / ((long)scene.Distance + ahead));
        PlaneSampler reference = new(scene.Reference[plane], scene.IsInterlaced);
        PlaneSampler next = ahead > 0 ? new(scene.Next!.Value.Picture[plane], scene.IsInterlaced) : reference;
        for (int x = -1; x <= scene.Columns << cellShift; x++)
        {
            ReadOnlySpan<short> window = plan.WindowOf(x, y, out int firstWeighed, out int endWeighed);
            (int first, int last) = firstWeighed == endWeighed ? (1, 0) : RowsWithHole(x, cellShift, upper, lower);
            int top = Math.Max(Math.Max(firstLine, first * size), patchTop + firstWeighed);
            int rows = Math.Min(Math.Min(endLine, (last + 1) * size), patchTop + endWeighed) - top;
            if (rows <= 0)
            {
                continue;
            }

            (Vector2 vector, Vector2 uncertainty) = plan.MotionOf(x, y);
            int left = (x * Cell) - Overlap;
            reference.Read(left, top, vector * scene.Distance, uncertainty, rows, ref patch);
            if (ahead > 0)
            {
                next.Read(left, top, vector * -ahead, uncertainty, rows, ref fromNext);
                BlendingKernel.Mix(Processor.Widest, ref patch, fromNext, shareOfNext, rows);
            }

            window = window.Slice((top - patchTop) * Patch.Size, rows * Patch.Size);
            Span<short> target = sums.Cells[(((top - bandTop) * sums.Columns) + Border + left)..];
            BlendingKernel.Accumulate(Processor.Widest, patch, window, target, sums.Columns);
        }
    }

    /// <summary>Narrows a range of macroblock rows to those in which a cell's patch is needed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int First, int Last) RowsWithHole(int x, int cellShift, int first, int last)
    {
        while (first <= last && !ReachesHole(x, cellShift, first))
        {
            first++;
        }

        while (last > first && !ReachesHole(x, cellShift, last))
        {
            last--;
        }

        return (first, last);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReachesHole(int x, int cellShift, int row) =>
        scene.IsLost(x >> cellShift, row) || scene.IsLost((x - 1) >> cellShift, row) || scene.IsLost((x + 1) >> cellShift, row);

    private void Store(int plane, int row, int size)
    {
        Plane target = scene.Picture[plane];
        Span<byte> samples = target.Samples.Span;
        Grid<short> sums = SumsOf(plane);
        ReadOnlySpan<short> lines = LinesOf(sums, row, size);
        int top = row * size, height = Math.Min(size, target.Height - top);
        for (int column = 0; column < scene.Columns; column++)
        {
            if (!scene.IsLost(column, row))
            {
                continue;
            }

            int left = column * size;
            ReadOnlySpan<short> from = lines[(Border + left)..];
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
