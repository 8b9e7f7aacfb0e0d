using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>
/// Each cell has its own correction and its own vector, so a pass leaves steps between cells, and would carry them on as a
/// mosaic. This turns such a step into a ramp. One that the pass was given stays, as do those that texture would have anywhere.
/// </summary>
/// <param name="step">Has had its cells corrected.</param>
/// <param name="sweeps">Of that step.</param>
/// <param name="isVertical">Takes the left edge of each cell, and not the upper one.</param>
internal readonly ref struct Deblocker(in Step step, SweepResults sweeps, bool isVertical)
{
    private readonly ref readonly Step step = ref step;
    private readonly Picture input = step.Input(step.Frame);

    /// <summary>Reads and changes half a cell on each side of the edges, so rows do not depend on each other.</summary>
    public void FilterRow(int y)
    {
        Lines luma = new(step.Target.Luma, Cell.Size, isVertical);
        for (int x = isVertical ? 1 : 0; x < step.Frame.Columns && (isVertical || y > 0); x++)
        {
            CellAction own = sweeps.Actions[x, y], other = sweeps.Actions[isVertical ? x - 1 : x, isVertical ? y : y - 1];
            if (own != CellAction.None && other != CellAction.None && luma.Prominence(x, y) is > 0 and float share)
            {
                for (int plane = 0; plane < 3; plane++)
                {
                    Close(plane, x, y, share);
                }
            }
        }
    }

    private void Close(int plane, int x, int y, float share)
    {
        int size = Cell.SizeOf(plane);
        Lines result = new(step.Target[plane], size, isVertical), given = new(input[plane], size, isVertical);
        Span<float> added = stackalloc float[size];
        for (int line = 0; line < size; line++)
        {
            float now = result.StepAt(x, y, line, depth: 0), before = given.StepAt(x, y, line, depth: 0);
            added[line] = now - Math.Clamp(now, Math.Min(0, before), Math.Max(0, before));
        }

        Grid<float>? carried = step.Carried?.Error[plane];
        for (int line = 0; line < size; line++)
        {
            float jump = share * (added[Math.Max(0, line - 1)] + (2 * added[line]) + added[Math.Min(size - 1, line + 1)]) / 4;
            for (int depth = -size / 2; depth < size / 2 && jump != 0; depth++)
            {
                float change = jump * (((depth + 0.5f) / size) + (depth < 0 ? 0.5f : -0.5f));
                ref byte sample = ref result.At(x, y, line, depth);
                sample = Block.Round(sample + change);
                carried?[(x * size) + (isVertical ? depth : line), (y * size) + (isVertical ? line : depth)] -= change;
            }
        }
    }

    /// <summary>The lines of samples that cross the edge of each cell. Their depth counts from that edge inwards.</summary>
    private readonly ref struct Lines(Plane plane, int size, bool isVertical)
    {
        // An edge is a seam if its squared steps exceed this many times those beside it, and this sum.
        private const float Ordinary = 1.5f;
        private const float Faint = 8;

        private readonly Span<byte> samples = plane.Samples.Span;
        private readonly int stride = plane.Stride;
        private readonly int across = isVertical ? 1 : plane.Stride;
        private readonly int along = isVertical ? plane.Stride : 1;

        public ref byte At(int x, int y, int line, int depth) => ref samples[IndexOf(x, y, line, depth)];

        /// <summary>The rise up to a sample, less the slope on both sides.</summary>
        public float StepAt(int x, int y, int line, int depth) => StepAt(IndexOf(x, y, line, depth));

        /// <summary>The share of the steps at an edge that those beside it do not explain. Not positive for none.</summary>
        public float Prominence(int x, int y)
        {
            float on = 0, beside = 0;
            for (int line = 0, at = IndexOf(x, y, line, 0); line < size; line++, at += along)
            {
                float outer = StepAt(at - (2 * across)), edge = StepAt(at), inner = StepAt(at + (2 * across));
                on += edge * edge;
                beside += ((outer * outer) + (inner * inner)) / 2;
            }

            return 1 - (((Ordinary * beside) + Faint) / Math.Max(on, Faint));
        }

        private int IndexOf(int x, int y, int line, int depth) => (size * ((y * stride) + x)) + (line * along) + (depth * across);

        private float StepAt(int at) =>
            ((3 * (samples[at] - samples[at - across])) - (samples[at + across] - samples[at - (2 * across)])) / 2f;
    }
}
