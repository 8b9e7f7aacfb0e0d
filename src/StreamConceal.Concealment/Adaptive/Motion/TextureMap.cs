using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// How much each 8×8 block's vector says about the motion. Where a picture is flat, or along an edge, any vector predicts
/// well, and the encoder picks the cheapest: only the component across a gradient is a measurement.
/// </summary>
internal sealed class TextureMap
{
    private const int Size = GradientKernel.Size;

    // In levels for one step: what a flat block is granted, and the gradient that has the weight 1.
    private const float Flat = 0.25f;
    private const float Distinct = 12;

    /// <summary>The share of one axis's gradient that counts for the other.</summary>
    private const float Spill = 0.15f;

    private readonly Grid<Vector2> gradients = new();

    public void Measure(Plane luma, int columns, int rows)
    {
        gradients.Resize(columns, rows);
        if (luma.Width <= Size || luma.Height <= Size)
        {
            gradients.Cells.Fill(new Vector2(Distinct));
            return;
        }

        ReadOnlySpan<byte> samples = luma.Samples.Span;
        for (int y = 0; y < rows; y++)
        {
            ReadOnlySpan<byte> band = samples[(Math.Min(y * Size, luma.Height - Size - 1) * luma.Stride)..];
            GradientKernel.Run(Processor.Widest, band, luma.Stride, luma.Width, gradients.Row(y));
        }
    }

    /// <summary>Across and down, in levels, for each block.</summary>
    public ReadOnlySpan<Vector2> Gradients => gradients.Cells;

    /// <summary>The weight of each component, for a block that lies <paramref name="displacement"/> samples off.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector2 At(int x, int y, Vector2 displacement)
    {
        Vector2 gradient = gradients.Moved(x, y, displacement);
        return (gradient + new Vector2(Flat + (Spill * (gradient.X + gradient.Y)))) * (1 / Distinct);
    }

    /// <summary>The weight of both components together, as a mean over the blocks of a macroblock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float OfMacroblock(int column, int row, Vector2 displacement)
    {
        (int x, int y, _) = gradients.Locate(2 * column, 2 * row, displacement + new Vector2(Size / 2));
        Vector2 sum = gradients[x, y] + gradients[x + 1, y] + gradients[x, y + 1] + gradients[x + 1, y + 1];
        return (((sum.X + sum.Y) * (1 + (2 * Spill)) / 4) + (2 * Flat)) * (1 / Distinct);
    }
}
