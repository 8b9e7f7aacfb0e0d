using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// The mean and the mean square of the difference between two planes, for each 8×8 block of a strip. A block's row is one
/// 64-bit lane, so a vector takes several blocks at once.
/// </summary>
internal static unsafe class StripKernel
{
    public const int Size = 8;

    private const float PerSample = 1f / (Size * Size);

    /// <summary>Any <paramref name="width"/> but the plain one stands for that of <see cref="Vector{T}"/>.</summary>
    public static void Run(
        VectorWidth width, ReadOnlySpan<byte> a, int strideOfA, ReadOnlySpan<byte> b, int strideOfB, Span<Vector2> moments)
    {
        int block = 0, length = moments.Length * Size;
        fixed (byte* first = a[..(((Size - 1) * strideOfA) + length)], second = b[..(((Size - 1) * strideOfB) + length)])
        fixed (Vector2* results = moments)
        {
            for (; width != VectorWidth.Plain && block + Vector<long>.Count <= moments.Length; block += Vector<long>.Count)
            {
                Measure(first + (block * Size), strideOfA, second + (block * Size), strideOfB).Store((float*)(results + block));
            }
        }

        for (; block < moments.Length; block++)
        {
            (int sum, int squares) =
                MomentsKernel.Run(width, a[(block * Size)..], strideOfA, b[(block * Size)..], strideOfB, Size, Size);
            moments[block] = new Vector2(sum, squares) * PerSample;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Measure(byte* a, nint strideOfA, byte* b, nint strideOfB)
    {
        Vector<short> sums = default, lowByte = new(byte.MaxValue);
        Vector<int> squares = default;
        for (int row = 0; row < Size; row++, a += strideOfA, b += strideOfB)
        {
            // The strip below comes next, and the processor does not follow so many rows by itself.
            Processor.Prefetch(a + (Size * strideOfA));
            Processor.Prefetch(b + (Size * strideOfB));
            Vector<short> left = Vector.Load((short*)a), right = Vector.Load((short*)b);
            Vector<short> even = (left & lowByte) - (right & lowByte), odd = (left >>> 8) - (right >>> 8);
            sums += even + odd;
            squares += SumOfPairs(even * even) + SumOfPairs(odd * odd);
        }

        // The sum goes to the lower half of each lane, and the squares to the upper one.
        Vector<int> pairs = Vector.AsVectorInt32(sums);
        Vector<long> halves = Vector.AsVectorInt64((pairs << 16 >> 16) + (pairs >> 16)), others = Vector.AsVectorInt64(squares);
        Vector<long> lower = new(uint.MaxValue);
        Vector<int> both = Vector.AsVectorInt32((halves & lower) | (others << 32))
            + Vector.AsVectorInt32((halves >>> 32) | (others & ~lower));
        return Vector.ConvertToSingle(both) * PerSample;
    }

    /// <summary>A square of a difference of bytes fits 16 bits without a sign.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> SumOfPairs(Vector<short> squares) =>
        (Vector.AsVectorInt32(squares) >>> 16) + (Vector.AsVectorInt32(squares) & new Vector<int>(ushort.MaxValue));
}
