using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// The sum of the differences between two blocks of up to 16×16 samples, and the sum of their squares. Most blocks are
/// eight samples wide, which fills 128 bits.
/// </summary>
internal static class MomentsKernel
{
    private const int Lanes = 8;

    public static (int Sum, int Squares) Run(
        VectorWidth width, ReadOnlySpan<byte> a, int strideOfA, ReadOnlySpan<byte> b, int strideOfB, int columns, int rows)
    {
        if (width == VectorWidth.Plain || columns % Lanes != 0)
        {
            return RunPlain(a, strideOfA, b, strideOfB, columns, rows);
        }

        Vector128<short> sums = default;
        Vector128<uint> squares = default;
        for (int x = 0; x < columns; x += Lanes)
        {
            for (int y = 0; y < rows; y++)
            {
                Vector128<short> difference = Widen(a, (y * strideOfA) + x) - Widen(b, (y * strideOfB) + x);
                Vector128<uint> pairs = (difference * difference).AsUInt32();
                sums += difference;
                squares += (pairs >>> 16) + (pairs & Vector128.Create((uint)ushort.MaxValue));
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
    private static Vector128<short> Widen(ReadOnlySpan<byte> samples, int at)
    {
        ulong line = MemoryMarshal.Read<ulong>(samples.Slice(at, Lanes));
        return Vector128.WidenLower(Vector128.CreateScalarUnsafe(line).AsByte()).AsInt16();
    }
}
