using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// The mean absolute gradient of 8×8 blocks, in levels for a step of two samples: across in X, from two lines, and down
/// in Y, from four columns. It waits for memory, so wider vectors than 128 bits would gain nothing.
/// </summary>
internal static class GradientKernel
{
    public const int Size = 8;

    /// <summary>Measures a row of blocks. Those that reach past the end of the lines are moved back inside.</summary>
    /// <param name="width">The code path.</param>
    /// <param name="band">At least nine lines.</param>
    /// <param name="stride">Of the band.</param>
    /// <param name="length">Of a line; more than <see cref="Size"/>.</param>
    /// <param name="gradients">Receives one value for each block.</param>
    public static void Run(VectorWidth width, ReadOnlySpan<byte> band, int stride, int length, Span<Vector2> gradients)
    {
        int block = 0, pairs = width == VectorWidth.Plain ? 0 : Math.Min(gradients.Length, (length - 2) / Size) / 2;
        foreach (ref Vector128<float> pair in MemoryMarshal.Cast<Vector2, Vector128<float>>(gradients)[..pairs])
        {
            pair = OfTwo(band[(block * Size)..], stride);
            block += 2;
        }

        for (; block < gradients.Length; block++)
        {
            gradients[block] = OfOne(band[Math.Min(block * Size, length - Size - 1)..], stride);
        }
    }

    private static Vector2 OfOne(ReadOnlySpan<byte> block, int stride)
    {
        int across = 0, down = 0;
        for (int y = 0; y < Size; y += 2)
        {
            for (int at = y * stride; at < (y * stride) + Size; at += 2)
            {
                across += y % 4 == 2 ? Math.Abs(block[at + 2] - block[at]) : 0;
                down += Math.Abs(block[at + (2 * stride)] - block[at]);
            }
        }

        return new Vector2(across / 8f, down / 16f);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> OfTwo(ReadOnlySpan<byte> blocks, int stride)
    {
        Vector128<short> line2 = Even(blocks, 2 * stride), line4 = Even(blocks, 4 * stride), line6 = Even(blocks, 6 * stride);
        Vector128<short> across =
            Vector128.Abs(Even(blocks, (2 * stride) + 2) - line2) + Vector128.Abs(Even(blocks, (6 * stride) + 2) - line6);
        Vector128<short> down = Vector128.Abs(line2 - Even(blocks, 0)) + Vector128.Abs(line4 - line2)
            + Vector128.Abs(line6 - line4) + Vector128.Abs(Even(blocks, 8 * stride) - line6);
        Vector128<int> sums = (Total(across) | (Total(down) << 32)).AsInt32();
        return Vector128.ConvertToSingle(sums) * Vector128.Create(1 / 8f, 1 / 16f, 1 / 8f, 1 / 16f);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> Even(ReadOnlySpan<byte> samples, int at) =>
        Vector128.Create(samples.Slice(at, 2 * Size)).AsInt16() & Vector128.Create((short)byte.MaxValue);

    /// <summary>The sum of the four lanes in each half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ulong> Total(Vector128<short> lanes)
    {
        Vector128<ulong> twos = lanes.AsUInt64() + (lanes.AsUInt64() << 32);
        return (twos + (twos << 16)) >>> 48;
    }
}
