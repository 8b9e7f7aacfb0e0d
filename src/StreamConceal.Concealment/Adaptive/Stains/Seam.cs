using System.Numerics;

namespace StreamConceal.Concealment.Adaptive.Stains;

/// <summary>
/// How much a macroblock's error exceeds that of the one to its left or above it, as far as their common edge shows.
/// Natural pictures seldom have a step that is one sample sharp and lies on the grid; a stain always ends in one.
/// </summary>
/// <param name="Step">In levels, for Y, Cb and Cr.</param>
/// <param name="Weight">The inverse of the step's variance.</param>
internal readonly record struct Seam(Vector3 Step, Vector3 Weight)
{
    // The variance of a step: at least, and as shares of the texture at the edge, of the step and of the same step before.
    private const float Least = 4;
    private const float OfTexture = 2;
    private const float OfStep = 0.015f;
    private const float OfStanding = 4;

    /// <summary>A smaller step, in levels, is not looked for in the previous picture.</summary>
    private const float Marked = 3;

    /// <summary>Measures the left edge of a macroblock, or the upper one. <paramref name="variance"/> adds to its own.</summary>
    public static Seam Measure(Picture picture, Picture previous, int column, int row, bool isLeft, float variance)
    {
        Vector3 steps = default, weights = default;
        for (int plane = 0; plane < 3; plane++)
        {
            int size = plane == 0 ? DamageMap.BlockSize : DamageMap.BlockSize / 2;
            (float step, float texture) = Across(picture[plane], column * size, row * size, size, isLeft);

            // What stood there before belongs to the picture: a black bar, a caption, a window on a screen.
            float before = Math.Abs(step) < Marked ? 0 : Across(previous[plane], column * size, row * size, size, isLeft).Step;
            float standing = Math.Clamp(before, Math.Min(0, step), Math.Max(0, step));
            step -= standing;
            float noise = Least + (OfTexture * texture) + (OfStep * step * step) + (OfStanding * standing * standing);
            (steps[plane], weights[plane]) = (step, 1 / (noise + variance));
        }

        return new Seam(steps, weights);
    }

    /// <summary>
    /// From every other line: the mean step that the slopes on both sides do not explain, and its variance plus the
    /// slopes' mean square.
    /// </summary>
    private static (float Step, float Texture) Across(Plane plane, int x, int y, int length, bool isLeft)
    {
        (int across, int along) = isLeft ? (1, 2 * plane.Stride) : (plane.Stride, 2);
        ReadOnlySpan<byte> samples = plane.Samples.Span;
        int lines = length / 2, doubled = 0, squares = 0, slopes = 0;
        for (int line = 0, at = (y * plane.Stride) + x; line < lines; line++, at += along)
        {
            int near = samples[at - across], far = samples[at];
            int before = near - samples[at - (2 * across)], after = samples[at + across] - far;
            int step = (2 * (far - near)) - before - after;
            doubled += step;
            squares += step * step;
            slopes += (before * before) + (after * after);
        }

        float mean = doubled / (2f * lines);
        return (mean, ((squares + (2 * slopes)) / (4f * lines)) - (mean * mean));
    }
}
