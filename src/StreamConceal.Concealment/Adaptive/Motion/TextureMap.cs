using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// How much each 8×8 block's vector says about the motion. Where a picture is flat, or along an edge, any vector predicts
/// well, and the encoder picks the cheapest: only the component across a gradient is a measurement.
/// </summary>
internal sealed class TextureMap
{
    private const int Size = MotionField.BlockSize;

    /// <summary>Differences that are summed for each axis: two lines of a block, in steps of two samples.</summary>
    private const int Differences = Size;

    // In levels for one step: what a flat block is granted, and the gradient that has the weight 1.
    private const float Flat = 0.3f;
    private const float Distinct = 12;

    /// <summary>The share of one axis's gradient that counts for the other.</summary>
    private const float Spill = 0.1f;

    private readonly Grid<Vector2> weights = new();

    public void Measure(Plane luma, int columns, int rows)
    {
        weights.Resize(columns, rows);
        if (luma.Width <= Size || luma.Height <= Size)
        {
            weights.Cells.Fill(Vector2.One);
            return;
        }

        ReadOnlySpan<byte> samples = luma.Samples.Span;
        for (int y = 0; y < rows; y++)
        {
            ReadOnlySpan<byte> band = samples[(Math.Min(y * Size, luma.Height - Size - 1) * luma.Stride)..];
            Span<Vector2> row = weights.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                Vector2 gradient = Gradient(band[Math.Min(x * Size, luma.Width - Size - 1)..], luma.Stride);
                row[x] = (gradient + new Vector2(Flat + (Spill * (gradient.X + gradient.Y)))) * (1 / Distinct);
            }
        }
    }

    /// <summary>The weight of each component, for a block that lies <paramref name="displacement"/> samples off.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector2 At(int x, int y, Vector2 displacement) => weights.Moved(x, y, displacement);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector2 Gradient(ReadOnlySpan<byte> block, int stride)
    {
        ReadOnlySpan<byte> upper = block.Slice(2 * stride, Size + 1), lower = block.Slice(6 * stride, Size + 1);
        int across = 0, down = 0, left = block[2], right = block[6];
        for (int i = 2; i <= Size; i += 2)
        {
            int nextLeft = block[(i * stride) + 2], nextRight = block[(i * stride) + 6];
            across += Distance(upper[i], upper[i - 2]) + Distance(lower[i], lower[i - 2]);
            down += Distance(nextLeft, left) + Distance(nextRight, right);
            (left, right) = (nextLeft, nextRight);
        }

        return new Vector2(across, down) / Differences;
    }

    /// <summary>Without the branch of <see cref="Math.Abs(int)"/>, which noise would defeat.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Distance(int a, int b) => ((a - b) ^ ((a - b) >> 31)) - ((a - b) >> 31);
}
