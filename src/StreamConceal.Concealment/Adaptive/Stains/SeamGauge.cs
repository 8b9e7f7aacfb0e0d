using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive.Stains;

/// <summary>
/// Measures the edges between macroblocks. Natural pictures seldom have a step that is one sample sharp and lies on
/// that grid; a stain always ends in one.
/// </summary>
internal readonly ref struct SeamGauge(Picture picture, Picture previous)
{
    // The variance of a step: at least, and as shares of the texture at the edge, of the step and of the same step before.
    private const float Least = 4;
    private const float OfTexture = 2;
    private const float OfStep = 0.015f;
    private const float OfStanding = 4;

    /// <summary>A smaller step, in levels, is not looked for in the previous picture.</summary>
    private const float Marked = 3;

    private readonly Edges now = new(picture);
    private readonly Edges before = new(previous);

    /// <summary>Measures the left edge of a macroblock, or the upper one. <paramref name="variance"/> adds to its own.</summary>
    public Seam Measure(int column, int row, bool isLeft, float variance)
    {
        (Vector3 step, Vector3 texture) = now.At(column, row, isLeft);

        // What stood there before belongs to the picture: a black bar, a caption, a window on a screen.
        Vector3 standing = step.LengthSquared() < Marked * Marked
            ? default
            : Vector3.ClampNative(
                before.At(column, row, isLeft).Step, Vector3.MinNative(default, step), Vector3.MaxNative(default, step));
        step -= standing;
        Vector3 noise = (OfTexture * texture) + (OfStep * step * step) + (OfStanding * standing * standing);
        return new Seam(step, Vector3.One / (noise + new Vector3(Least + variance)));
    }

    /// <summary>Suspects are scattered, so most of a measurement is the wait for their lines.</summary>
    public void Prefetch(int column, int row) => now.Prefetch(column, row);

    private readonly ref struct Edges(Picture picture)
    {
        private const int Size = DamageMap.BlockSize;

        private readonly ReadOnlySpan<byte> luma = picture.Luma.Samples.Span;
        private readonly ReadOnlySpan<byte> cb = picture.Cb.Samples.Span;
        private readonly ReadOnlySpan<byte> cr = picture.Cr.Samples.Span;
        private readonly (int Luma, int Cb, int Cr) strides = (picture.Luma.Stride, picture.Cb.Stride, picture.Cr.Stride);

        /// <summary>
        /// The mean step that the slopes on both sides do not explain; and its variance plus the slopes' mean square.
        /// </summary>
        public (Vector3 Step, Vector3 Texture) At(int column, int row, bool isLeft)
        {
            (int lumaSum, int lumaSquares) = Sum(luma, strides.Luma, Size, column, row, isLeft, spacing: 2);
            (int cbSum, int cbSquares) = Sum(cb, strides.Cb, Size / 2, column, row, isLeft, spacing: 4);
            (int crSum, int crSquares) = Sum(cr, strides.Cr, Size / 2, column, row, isLeft, spacing: 4);
            Vector3 perLine = new(2f / Size, 8f / Size, 8f / Size);
            Vector3 step = new Vector3(lumaSum, cbSum, crSum) * (perLine / 2);
            return (step, (new Vector3(lumaSquares, cbSquares, crSquares) * (perLine / 4)) - (step * step));
        }

        public void Prefetch(int column, int row)
        {
            Prefetch(luma, strides.Luma, Size, column, row);
            Prefetch(cb, strides.Cb, Size / 2, column, row);
            Prefetch(cr, strides.Cr, Size / 2, column, row);
        }

        private static void Prefetch(ReadOnlySpan<byte> samples, int stride, int size, int column, int row) =>
            Processor.Prefetch(samples, (((size * row) - 2) * stride) + (size * (column + 1)), stride, size + 4);

        /// <summary>Over some of the lines that cross the edge: twice the steps, and four times the squares.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static (int Steps, int Squares) Sum(
            ReadOnlySpan<byte> samples, int stride, int size, int column, int row, bool isLeft, int spacing)
        {
            (int across, int along) = isLeft ? (1, stride) : (stride, 1);
            int steps = 0, squares = 0, at = (size * ((row * stride) + column)) + (spacing / 2 * along);
            for (int line = 0; line < size; line += spacing, at += spacing * along)
            {
                int near = samples[at - across], far = samples[at];
                int nearSlope = near - samples[at - (2 * across)], farSlope = samples[at + across] - far;
                int step = (2 * (far - near)) - nearSlope - farSlope;
                steps += step;
                squares += (step * step) + (2 * ((nearSlope * nearSlope) + (farSlope * farSlope)));
            }

            return (steps, squares);
        }
    }
}
