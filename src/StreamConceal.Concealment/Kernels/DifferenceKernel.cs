using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>The weighted sum of absolute differences between two patches, for matching at fractional positions.</summary>
internal static unsafe class DifferenceKernel
{
    /// <summary>Up to this weight, the sum of a vector lane fits 16 bits without a sign.</summary>
    public const int MaxWeight = 8;

    /// <summary>Compares the first <paramref name="rows"/> rows, an even number.</summary>
    public static int Run(VectorWidth width, in Patch a, in Patch b, in Patch weights, int rows)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)rows, (uint)Patch.Size);
        fixed (short* first = &a[0], second = &b[0], weight = &weights[0])
        {
            return width switch
            {
                VectorWidth.Bits512 => Run<Shorts512>(first, second, weight, rows),
                VectorWidth.Bits256 => Run<Shorts256>(first, second, weight, rows),
                VectorWidth.Bits128 => Run<Shorts128>(first, second, weight, rows),
                _ => RunPlain(a, b, weights, rows),
            };
        }
    }

    private static int RunPlain(in Patch a, in Patch b, in Patch weights, int rows)
    {
        int sum = 0;
        for (int i = 0; i < rows * Patch.Size; i++)
        {
            sum += Math.Abs(a[i] - b[i]) * weights[i];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Run<T>(short* a, short* b, short* weights, int rows)
        where T : struct, IShortLanes<T>
    {
        T sum = default;
        for (nint i = 0; i < rows * Patch.Size; i += T.Count)
        {
            sum += T.Abs(T.Load(a + i) - T.Load(b + i)) * T.Load(weights + i);
        }

        return T.Sum(sum);
    }
}
