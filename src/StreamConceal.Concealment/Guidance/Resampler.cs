using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Guidance;

/// <summary>
/// Bicubic resampling of a <see cref="View"/> of a plane, widened against aliasing where it shrinks. Unlike FFmpeg's scaler it
/// takes fractional offsets, and can do a few blocks alone.
/// </summary>
internal sealed class Resampler
{
    private readonly Axis across = new();
    private readonly Axis down = new();
    private readonly Grid<float> line = new();
    private float[] widened = [];

    /// <summary>A source has at least four samples each way.</summary>
    public void Prepare((int Width, int Height) source, (int Width, int Height) target, View view)
    {
        across.Prepare(source.Width, target.Width, view.Left, view.Width);
        down.Prepare(source.Height, target.Height, view.Top, view.Height);
        line.Resize(source.Width, 1);
    }

    /// <summary>Fills the whole of a target that has its size already.</summary>
    public void Resample(Plane source, View view, Grid<float> target) =>
        Resample<byte>(source.Samples.Span, (source.Width, source.Height), source.Stride, view, target);

    public void Resample(Grid<float> source, View view, Grid<float> target) =>
        Resample<float>(source.Cells, (source.Columns, source.Rows), source.Columns, view, target);

    /// <summary>
    /// After <see cref="Prepare"/>, gives the part of the target that starts here. It goes across first, which is
    /// less work where the source is the smaller.
    /// </summary>
    public void Enlarge(Grid<float> source, int left, int top, Span<float> part, int columns)
    {
        ReadOnlySpan<int> tops = down.Starts.Cells.Slice(top, part.Length / columns);
        ReadOnlySpan<float> taps = across.Taps.Cells.Slice(left * across.Taps.Columns, columns * across.Taps.Columns);
        int first = tops[0], count = tops[^1] + down.Taps.Columns - first;
        widened = widened.Length >= count * across.Starts.Columns ? widened : new float[count * across.Starts.Columns];
        for (int y = 0; y < count; y++)
        {
            ResamplingKernel.Across(
                Processor.Widest, source.Row(first + y), across.Starts.Cells.Slice(left, columns), taps,
                widened.AsSpan(y * columns, columns));
        }

        for (int y = 0; y < tops.Length; y++)
        {
            ResamplingKernel.Down<float>(
                Processor.Widest, widened.AsSpan((tops[y] - first) * columns), columns, down.Taps.Row(top + y),
                part.Slice(y * columns, columns));
        }
    }

    private void Resample<T>(ReadOnlySpan<T> source, (int, int) size, int stride, View view, Grid<float> target)
        where T : unmanaged, System.Numerics.INumberBase<T>
    {
        Prepare(size, (target.Columns, target.Rows), view);
        for (int y = 0; y < target.Rows; y++)
        {
            ResamplingKernel.Down(
                Processor.Widest, source[(down.Starts.Cells[y] * stride)..], stride, down.Taps.Row(y), line.Cells);
            ResamplingKernel.Across(Processor.Widest, line.Cells, across.Starts.Cells, across.Taps.Cells, target.Row(y));
        }
    }

    private sealed class Axis
    {
        /// <summary>The usual cubic of video scalers, a little sharper than Catmull-Rom's.</summary>
        private const float Sharpness = 0.6f;

        private (int, int, float, float) prepared;

        public Grid<int> Starts { get; } = new();

        /// <summary>A row for each sample of the target.</summary>
        public Grid<float> Taps { get; } = new();

        public void Prepare(int source, int target, float from, float extent)
        {
            if (prepared == (source, target, from, extent))
            {
                return;
            }

            prepared = (source, target, from, extent);
            float step = extent * source / target, width = Math.Max(1, step);
            int count =
                ResamplingKernel.TapGroup * Math.Min((int)MathF.Ceiling(width - 0.05f), source / ResamplingKernel.TapGroup);
            Starts.Resize(target, 1);
            Taps.Resize(count, target);
            Taps.Cells.Clear();
            for (int index = 0; index < target; index++)
            {
                float centre = (from * source) + ((index + 0.5f) * step) - 0.5f, total = 0;
                int first = (int)MathF.Floor(centre) + 1 - (count / 2),
                    start = Starts[index, 0] = Math.Clamp(first, 0, source - count);
                Span<float> taps = Taps.Row(index);
                for (int at = first; at < first + count; at++)
                {
                    // Beyond its edge, a plane repeats it.
                    float tap = Cubic(Math.Abs(at - centre) / width);
                    taps[Math.Clamp(at - start, 0, count - 1)] += tap;
                    total += tap;
                }

                foreach (ref float tap in taps)
                {
                    tap /= total;
                }
            }
        }

        private static float Cubic(float x) => x < 1 ? ((((2 - Sharpness) * x) + Sharpness - 3) * x * x) + 1
            : x < 2 ? -Sharpness * (x - 1) * (x - 2) * (x - 2)
            : 0;
    }
}
