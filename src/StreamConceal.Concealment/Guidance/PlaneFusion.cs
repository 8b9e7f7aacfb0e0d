using System.Numerics;
using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Guidance;

/// <summary>
/// Corrects the tainted part of a plane by the second stream. The low frequencies move towards it by a Wiener weight. Where
/// they were wrong by much of the local contrast, the detail lay in the wrong place too, and is faded out.
/// </summary>
internal sealed class PlaneFusion(int plane)
{
    /// <summary>How many times its noise a difference must be before any of it is believed: in a hole, and in drift.</summary>
    private const float HoleMargin = 1.2f;
    private const float DriftMargin = 2.5f;

    /// <summary>Detail is halved where the error is this share of the squared gradient: a shift of about half a sample.</summary>
    private const float Misplaced = 0.5f;

    /// <summary>In a flat area, it is halved where the error exceeds the noise this many times.</summary>
    private const float Bias = 4;

    private readonly Resampler enlarger = new();
    private readonly Grid<float> added = new();
    private readonly Grid<float> faded = new();
    private readonly Grid<bool> active = new();
    private readonly Grid<float> parts = new();

    /// <summary>Returns whether it changed anything. The comparison's main picture is corrected too.</summary>
    public bool Correct(in GuideFrame main, PlaneComparison comparison, View view)
    {
        if (!Weigh(comparison))
        {
            return false;
        }

        Plane target = main.Picture[plane];
        enlarger.Prepare((added.Columns, added.Rows), (target.Width, target.Height), view.Inverse());
        parts.Resize(target.Width * DamageMap.BlockSize, 2);
        int size = plane == 0 ? DamageMap.BlockSize : DamageMap.BlockSize / 2, columns = (target.Width + size - 1) / size;
        Vector2 step = new Vector2(
            added.Columns / view.Width / target.Width, added.Rows / view.Height / target.Height) * size / GuideCell.Size;
        Vector2 origin = new Vector2(added.Columns * view.Inverse().Left, added.Rows * view.Inverse().Top) / GuideCell.Size;
        for (int row = 0; row * size < target.Height; row++)
        {
            ReadOnlySpan<byte> levels = main.Taint.Span[(row * main.Columns)..];
            for (int column = 0, start = 0; column <= columns; column++)
            {
                if (column == columns || levels[column] == 0 || !IsActive(origin + (step * new Vector2(column, row)), step))
                {
                    Apply(target, (start * size)..Math.Min(column * size, target.Width), row * size, size);
                    start = column + 1;
                }
            }
        }

        return true;
    }

    private bool IsActive(Vector2 corner, Vector2 extent)
    {
        for (int y = Math.Max(0, (int)corner.Y); y < Math.Min(corner.Y + extent.Y, active.Rows); y++)
        {
            for (int x = Math.Max(0, (int)corner.X); x < Math.Min(corner.X + extent.X, active.Columns); x++)
            {
                if (active[x, y])
                {
                    return true;
                }
            }
        }

        return false;
    }

    private bool Weigh(PlaneComparison comparison)
    {
        Grid<GuideCell> cells = comparison.Cells;
        added.Resize(comparison.Sub.Columns, comparison.Sub.Rows);
        faded.Resize(added.Columns, added.Rows);
        active.Resize(cells.Columns, cells.Rows);
        added.Cells.Clear();
        faded.Cells.Clear();
        for (int index = 0; index < cells.Cells.Length; index++)
        {
            (int row, int column) = Math.DivRem(index, cells.Columns);
            ref GuideCell cell = ref cells.Cells[index];
            float noise = cell.Noise * (cell.IsLost ? HoleMargin : DriftMargin);
            active.Cells[index] = cell.Taint > 0 && cell.Difference > noise && !IsNearExcluded(cells, column, row);
            if (active.Cells[index])
            {
                Weigh(comparison, column, row, noise);
            }
        }

        Span<float> ours = comparison.Main.Cells;
        for (int at = 0; at < ours.Length; at++)
        {
            ours[at] += added.Cells[at] - (faded.Cells[at] * ours[at]);
        }

        return active.Cells.Contains(true);
    }

    private static bool IsNearExcluded(Grid<GuideCell> cells, int column, int row) =>
        cells[column, row].IsExcluded || cells.Nearest(column - 1, row).IsExcluded || cells.Nearest(column + 1, row).IsExcluded;

    private void Weigh(PlaneComparison comparison, int column, int row, float noise)
    {
        ReadOnlySpan<float> ours = comparison.Main.Cells, theirs = comparison.Sub.Cells;
        (int top, int left) = Math.DivRem(comparison.StartOf(column, row), added.Columns);
        int width = added.Columns, before = left > 0 ? 1 : 0, after = left + GuideCell.Size < width ? 1 : 0;

        // Sums over three samples, for the cell's lines and the one on either side.
        Span<Vector4> errors = stackalloc Vector4[GuideCell.Size + 2], contrasts = stackalloc Vector4[GuideCell.Size + 2];
        for (int line = 0; line < errors.Length; line++)
        {
            int y = Math.Clamp(top + line - 1, 0, added.Rows - 1), at = (y * width) + left;
            int below = y + 1 < added.Rows ? at + width : at - width;
            Vector4 first = Vector4.Create(ours[(at - before)..]), middle = Vector4.Create(ours[at..]),
                last = Vector4.Create(ours[(at + after)..]);
            errors[line] = Square(Vector4.Create(theirs[(at - before)..]) - first) + Square(Vector4.Create(theirs[at..]) - middle)
                + Square(Vector4.Create(theirs[(at + after)..]) - last);
            contrasts[line] = (1.5f * (Square(middle - first) + Square(last - middle)))
                + (3 * Square(Vector4.Create(ours[below..]) - middle));
        }

        for (int line = 0, at = (top * width) + left; line < GuideCell.Size; line++, at += width)
        {
            Vector4 error = ((errors[line] + errors[line + 1] + errors[line + 2]) / 9) + new Vector4(1e-3f);
            Vector4 contrast = (contrasts[line] + contrasts[line + 1] + contrasts[line + 2]) / 9;
            Vector4 excess = Vector4.MaxNative(error - new Vector4(noise), default), low = Vector4.Create(ours[at..]);
            Vector4 fade = plane == 0 ? excess / (excess + (Misplaced * contrast) + new Vector4(Bias * noise)) : default;
            ((excess / error * (Vector4.Create(theirs[at..]) - low)) + (fade * low)).CopyTo(added.Cells[at..]);
            fade.CopyTo(faded.Cells[at..]);
        }

        static Vector4 Square(Vector4 value) => value * value;
    }

    private void Apply(Plane target, Range columns, int top, int rows)
    {
        int left = columns.Start.Value, count = columns.End.Value - left;
        if (count <= 0)
        {
            return;
        }

        // Chroma's fades stay at zero.
        rows = Math.Min(rows, target.Height - top);
        Span<float> additions = parts.Row(0)[..(rows * count)], fades = parts.Row(1)[..(rows * count)];
        enlarger.Enlarge(added, left, top, additions, count);
        if (plane == 0)
        {
            enlarger.Enlarge(faded, left, top, fades, count);
        }

        for (int y = 0; y < rows; y++)
        {
            ResamplingKernel.FadeAndAdd(
                Processor.Widest, target.Row(top + y)[columns], fades[(y * count)..], additions[(y * count)..]);
        }
    }
}
