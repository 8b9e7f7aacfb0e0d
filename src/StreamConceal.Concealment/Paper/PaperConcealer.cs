using System.Drawing;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Paper;

/// <summary>
/// J. Seiler and A. Kaup, "Adaptive Joint Spatio-Temporal Error Concealment for Video Communication": each lost
/// block is estimated from the previous frame, then refined with its surroundings. It serves one thread.
/// </summary>
internal sealed class PaperConcealer
{
    private const int Size = DamageMap.BlockSize;
    private const byte Grey = 128;

    private readonly PaperParameters parameters;
    private readonly Hole hole = new();
    private readonly TemporalEstimator estimator;
    private readonly SpatialRefiner lumaRefiner;
    private readonly SpatialRefiner chromaRefiner;

    public PaperConcealer(PaperParameters parameters)
        : this(parameters, Processor.Widest)
    {
    }

    /// <exception cref="ArgumentException">A parameter is out of range.</exception>
    public PaperConcealer(PaperParameters parameters, VectorWidth width)
    {
        if (parameters.Validate().Select(fault => $"{fault.Key} {fault.Message}.").ToArray() is [_, ..] faults)
        {
            throw new ArgumentException(string.Join(' ', faults), nameof(parameters));
        }

        this.parameters = parameters;
        estimator = new TemporalEstimator(parameters, width);
        lumaRefiner = new SpatialRefiner(parameters, Size, width);
        chromaRefiner = new SpatialRefiner(parameters, Size / 2, width);
    }

    /// <summary>Fills the lost blocks in place. Without a previous picture, the extrapolation is purely spatial.</summary>
    /// <exception cref="ArgumentException">The map or the previous picture has another size.</exception>
    public void Conceal(Picture picture, DamageMap damage, Picture? previous)
    {
        new ConcealmentContext { Previous = previous is null ? null : new(previous.Value) }.RequireFit(picture, damage);
        if (!damage.Lost.Contains(false))
        {
            ConcealWholeFrame(picture, previous);
            return;
        }

        hole.Reset(damage);
        while (hole.TryTakeNext(out (int Column, int Row) block))
        {
            ConcealBlock(picture, previous, block.Column, block.Row);
            hole.MarkConcealed(block.Column, block.Row);
        }
    }

    private void ConcealBlock(Picture picture, Picture? previous, int column, int row)
    {
        float mu = 0;
        if (previous is { } reference)
        {
            Size displacement = estimator.Estimate(picture.Luma, reference.Luma, hole, column, row);
            Replace(picture.Luma, reference.Luma, Size, column, row, 2 * displacement);
            Replace(picture.Cb, reference.Cb, Size / 2, column, row, displacement);
            Replace(picture.Cr, reference.Cr, Size / 2, column, row, displacement);
            if (!parameters.Refine)
            {
                return;
            }

            mu = Weigh(estimator.Judge(displacement));
        }

        lumaRefiner.Refine(picture.Luma, hole, column, row, mu);
        chromaRefiner.Refine(picture.Cb, hole, column, row, mu);
        chromaRefiner.Refine(picture.Cr, hole, column, row, mu);
    }

    /// <summary>
    /// μ, the weight of the temporal estimate. At ê = 0 the paper's formula gives zero, but its text the maximum.
    /// </summary>
    private float Weigh(double error) =>
        (float)(Math.Pow(parameters.Rho, Size / 2) * Math.Max(0, 1 - (error / parameters.MaxError)));

    /// <summary>Copies a displaced block. Chroma follows the luma vector, which may end between its samples.</summary>
    private static void Replace(Plane plane, Plane previous, int size, int column, int row, Size halfSamples)
    {
        int lastX = plane.Width - 1, lastY = plane.Height - 1;
        for (int y = row * size; y < Math.Min((row + 1) * size, plane.Height); y++)
        {
            ReadOnlySpan<byte> upper = previous.Row(Math.Clamp(y + (halfSamples.Height >> 1), 0, lastY));
            ReadOnlySpan<byte> lower = previous.Row(Math.Clamp(y + ((halfSamples.Height + 1) >> 1), 0, lastY));
            Span<byte> target = plane.Row(y);
            for (int x = column * size; x < Math.Min((column + 1) * size, plane.Width); x++)
            {
                int left = Math.Clamp(x + (halfSamples.Width >> 1), 0, lastX);
                int right = Math.Clamp(x + ((halfSamples.Width + 1) >> 1), 0, lastX);
                target[x] = (byte)((upper[left] + upper[right] + lower[left] + lower[right] + 2) >> 2);
            }
        }
    }

    /// <summary>With nothing received there is nothing to match or to refine against.</summary>
    private static void ConcealWholeFrame(Picture picture, Picture? previous)
    {
        if (previous is { } reference)
        {
            reference.CopyTo(picture);
            return;
        }

        for (int plane = 0; plane < 3; plane++)
        {
            for (int y = 0; y < picture[plane].Height; y++)
            {
                picture[plane].Row(y).Fill(Grey);
            }
        }
    }
}
