using System.Numerics;
using StreamConceal.Concealment.Adaptive.Prediction;
using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Guidance;

/// <summary>
/// Measures the motion of lost blocks by matching the second stream's picture of them against the shrunk reference. The
/// detail then comes from the sharp reference, along those vectors.
/// </summary>
internal sealed class GuidedMotion(Guide guide) : IMotionGuide
{
    /// <summary>The sides of the windows, in the second stream's samples: for a macroblock, and then for each quarter.</summary>
    private const int Wide = 12;
    private const int Narrow = 6;

    /// <summary>Straying from the guess by one of those samples costs this many times the error.</summary>
    private const float Straying = 3;

    /// <summary>A guess whose error is within this many times the noise is left alone.</summary>
    private const float Enough = 4;

    private readonly Resampler shrinker = new();
    private readonly Grid<float> shrunk = new();
    private Plane reference;
    private GuideFrame sub;
    private (int Width, int Height) visible;
    private float framesAhead;
    private Patch wanted;
    private Patch fetched;
    private (int X, int Y, int Size) window;
    private (Vector2 Shift, float Cost, float Error) best;
    private Vector2 guess;
    private float noise;

    /// <summary>Sets the second stream's picture, which may be from a little after the damaged one.</summary>
    public GuidedMotion By(in GuideFrame frame, float framesAhead, (int Width, int Height) visible)
    {
        (sub, this.framesAhead, this.visible) = (frame, framesAhead, visible);
        return this;
    }

    public void Refine(Picture reference, int distance, DamageMap damage, Grid<Vector2> vectors)
    {
        Plane theirs = sub.Picture.Luma;
        Shrink(new Plane(reference.Luma.Samples, visible.Width, visible.Height, reference.Luma.Stride));
        View view = guide.View;
        Vector2 scale = new(theirs.Width / view.Width / visible.Width, theirs.Height / view.Height / visible.Height);
        Vector2 origin = new(theirs.Width * view.Inverse().Left, theirs.Height * view.Inverse().Top),
            toShift = scale * (distance + framesAhead);
        for (int block = 0; damage.Lost[block..].IndexOf(true) is >= 0 and int skipped; block++)
        {
            (int row, int column) = Math.DivRem(block += skipped, damage.Columns);
            Vector2 corner = origin + (scale * DamageMap.BlockSize * new Vector2(column, row)),
                half = scale * MotionField.BlockSize;
            if (!Begin(corner + half, Wide, vectors.MeanOfMacroblock(column, row) * toShift))
            {
                continue;
            }

            Try(default);
            Try(vectors.Nearest((2 * column) - 1, 2 * row) * toShift);
            Try(vectors.Nearest(2 * column, (2 * row) - 1) * toShift);
            Descend(firstStep: best.Error > 8 * noise ? 2 : 0.5f);
            (Vector2 whole, Vector2 change) = (best.Shift, best.Shift - guess);
            for (int quarter = 0; quarter < 4; quarter++)
            {
                (int x, int y) = ((2 * column) + (quarter & 1), (2 * row) + (quarter >> 1));
                Vector2 own = vectors[x, y] * toShift, start = change == default ? own : whole;
                if (Begin(corner + (half * new Vector2((quarter & 1) + 0.5f, (quarter >> 1) + 0.5f)), Narrow, start))
                {
                    Try(own);
                    Try(default);
                    Descend(firstStep: 0.5f);
                    start = best.Shift;
                }

                vectors[x, y] = start / toShift;
            }
        }
    }

    private void Shrink(Plane luma)
    {
        Plane theirs = sub.Picture.Luma;
        reference = (reference.Width, reference.Height) == (theirs.Width, theirs.Height)
            ? reference
            : Plane.Allocate(theirs.Width, theirs.Height);
        shrunk.Resize(theirs.Width, theirs.Height);
        shrinker.Resample(luma, guide.View, shrunk);
        (float gain, float offset) = guide.Luma.Tone;
        Span<byte> samples = reference.Samples.Span;
        for (int at = 0; at < samples.Length; at++)
        {
            samples[at] = (byte)Math.Clamp(
                float.ConvertToIntegerNative<int>(((shrunk.Cells[at] - offset) / gain) + 0.5f), 0, byte.MaxValue);
        }
    }

    /// <summary>False if the second stream does not show this place, or the guess fits as well as noise allows.</summary>
    private bool Begin(Vector2 centre, int size, Vector2 shift)
    {
        Plane theirs = sub.Picture.Luma;
        ref readonly GuideCell cell =
            ref guide.Luma.Cells.Nearest((int)centre.X / GuideCell.Size, (int)centre.Y / GuideCell.Size);
        if (cell.IsExcluded || cell.Taint == GuideCell.Outside || centre.X < 0 || centre.Y < 0 || centre.X > theirs.Width + size
            || centre.Y > theirs.Height + size)
        {
            return false;
        }

        window = (Math.Clamp((int)(centre.X + 0.5f) - (size / 2), 0, theirs.Width - size),
            Math.Clamp((int)(centre.Y + 0.5f) - (size / 2), 0, theirs.Height - size), size);
        new PlaneSampler(theirs).Read(window.X, window.Y, size, ref wanted);
        (guess, noise, best) = (shift, cell.Noise, (shift, float.MaxValue, 0));
        Try(shift);
        return best.Error > Enough * noise;
    }

    private void Descend(float firstStep)
    {
        for ((float step, int moves) = (firstStep, 0); step > 0.1f && moves < 10; moves++)
        {
            Vector2 from = best.Shift;
            Try(from + new Vector2(step, 0));
            Try(from - new Vector2(step, 0));
            Try(best.Shift + new Vector2(0, step));
            Try(best.Shift - new Vector2(0, step));
            step /= best.Shift == from ? 2 : 1;
        }
    }

    private void Try(Vector2 shift)
    {
        new PlaneSampler(reference).Read(window.X, window.Y, shift, default, window.Size, ref fetched);
        float error = (float)ResamplingKernel.SquaredDifference(
            Processor.Widest, wanted, fetched, window.Size) / (window.Size * window.Size);
        float cost = (error + noise) * (1 + (Straying * Math.Min(Vector2.Distance(shift, guess), 2)));
        best = cost < best.Cost ? (shift, cost, error) : best;
    }
}
