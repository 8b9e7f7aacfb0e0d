using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// The sum of the differences between two blocks of up to 16×16 samples, and the sum of their squares. Most blocks are
/// eight samples wide, which fills 128 bits.
/// </summary>
internal static unsafe class MomentsKernel
{
    private const int Lanes = 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int Sum, int Squares) Run(
        VectorWidth width, ReadOnlySpan<byte> a, int strideOfA, ReadOnlySpan<byte> b, int strideOfB, int columns, int rows)
    {
        if (width == VectorWidth.Plain || columns % Lanes != 0 || rows == 0)
        {
            return RunPlain(a, strideOfA, b, strideOfB, columns, rows);
        }

        Vector128<short> sums = default;
        Vector128<uint> squares = default;
        fixed (byte* first = a[..(((rows - 1) * strideOfA) + columns)], second = b[..(((rows - 1) * strideOfB) + columns)])
        {
            for (nint x = 0; x < columns; x += Lanes)
            {
                for (nint y = 0, inA = x, inB = x; y < rows; y++, inA += strideOfA, inB += strideOfB)
                {
                    Processor.PrefetchRightOf(first + inA);
                    Processor.PrefetchRightOf(second + inB);
                    Vector128<short> difference = Widen(first + inA) - Widen(second + inB);
                    Vector128<uint> pairs = (difference * difference).AsUInt32();
                    sums += difference;
                    squares += (pairs >>> 16) + (pairs & Vector128.Create((uint)ushort.MaxValue));
                }
            }
        }

        return (Vector128.Sum(Vector128.WidenLower(sums) + Vector128.WidenUpper(sums)), (int)Vector128.Sum(squares));
    }

    private static (int Sum, int Squares) RunPlain(
        ReadOnlySpan<byte> a, int strideOfA, ReadOnlySpan<byte> b, int strideOfB, int columns, int rows)
    {
        int sum = 0, squares = 0;
        for (int y = 0; y < rows; y++)
        {
            for (int x = 0; x < columns; x++)
            {
                int difference = a[(y * strideOfA) + x] - b[(y * strideOfB) + x];
                sum += difference;
                squares += difference * difference;
            }
        }

        return (sum, squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> Widen(byte* samples) =>
        Vector128.WidenLower(Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<ulong>(samples)).AsByte()).AsInt16();
}
