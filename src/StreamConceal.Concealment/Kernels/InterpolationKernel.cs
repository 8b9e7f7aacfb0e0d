using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace StreamConceal.Concealment.Kernels;

/// <summary>Reads a patch at a fractional position, with a six-tap filter across and then down.</summary>
internal static unsafe class InterpolationKernel
{
    /// <summary>Samples that are read beyond the patch, in each direction; one row more fills a vector of two rows.</summary>
    public const int Margin = FilterTaps.Count;

    private const int Rounding = FilterTaps.Total / 2;

    /// <param name="width">The code path.</param>
    /// <param name="source">Starts <see cref="FilterTaps.Before"/> samples left of and above the patch.</param>
    /// <param name="stride">Of the source.</param>
    /// <param name="across">The horizontal filter.</param>
    /// <param name="down">The vertical filter.</param>
    /// <param name="rows">An even number.</param>
    /// <param name="patch">Receives samples from 0 to 255.</param>
    public static void Run(
        VectorWidth width, ReadOnlySpan<byte> source, int stride, in FilterTaps across, in FilterTaps down, int rows,
        ref Patch patch)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)rows, (uint)Patch.Size);
        ArgumentOutOfRangeException.ThrowIfLessThan(source.Length, ((rows + Margin - 1) * stride) + Patch.Size + Margin - 1);
        fixed (byte* from = source)
        fixed (short* to = &patch[0])
        {
            switch (width)
            {
                case VectorWidth.Bits512:
                    Run<Shorts512>(from, stride, across, down, rows, to);
                    break;
                case VectorWidth.Bits256:
                    Run<Shorts256>(from, stride, across, down, rows, to);
                    break;
                case VectorWidth.Bits128:
                    Run<Shorts128>(from, stride, across, down, rows, to);
                    break;
                default:
                    RunPlain(source, stride, across, down, rows, patch);
                    break;
            }
        }
    }

    private static void RunPlain(
        ReadOnlySpan<byte> source, int stride, in FilterTaps across, in FilterTaps down, int rows, Span<short> patch)
    {
        Span<int> filtered = stackalloc int[(Patch.Size + Margin) * Patch.Size];
        for (int i = 0; i < (rows + FilterTaps.Count - 1) * Patch.Size; i++)
        {
            int sum = Rounding;
            for (int tap = 0; tap < FilterTaps.Count; tap++)
            {
                sum += across[tap] * source[(i / Patch.Size * stride) + (i % Patch.Size) + tap];
            }

            filtered[i] = sum >> 6;
        }

        for (int i = 0; i < rows * Patch.Size; i++)
        {
            int sum = Rounding;
            for (int tap = 0; tap < FilterTaps.Count; tap++)
            {
                sum += down[tap] * filtered[i + (tap * Patch.Size)];
            }

            patch[i] = (short)Math.Clamp(sum >> 6, 0, 255);
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<T>(byte* source, nint stride, in FilterTaps across, in FilterTaps down, int rows, short* patch)
        where T : struct, IShortLanes<T>
    {
        const int Row = Patch.Size;
        if (down.IsIdentity)
        {
            FilterAcross<T>(source + (FilterTaps.Before * stride), stride, across, rows, patch);
            for (int i = 0; i < rows * Row; i += T.Count)
            {
                T.Store(patch + i, T.ClampToByte(T.Load(patch + i)));
            }

            return;
        }

        short* filtered = stackalloc short[(Row + Margin) * Row];
        FilterAcross<T>(source, stride, across, rows + FilterTaps.Count - 1, filtered);
        T t0 = T.Broadcast(down[0]), t1 = T.Broadcast(down[1]), t2 = T.Broadcast(down[2]);
        T t3 = T.Broadcast(down[3]), t4 = T.Broadcast(down[4]), t5 = T.Broadcast(down[5]);
        T rounding = T.Broadcast(Rounding);
        for (nint i = 0; i < rows * Row; i += T.Count)
        {
            short* at = filtered + i;
            T sum = rounding + (T.Load(at) * t0) + (T.Load(at + Row) * t1) + (T.Load(at + (2 * Row)) * t2)
                + ((T.Load(at + (3 * Row)) * t3) + (T.Load(at + (4 * Row)) * t4) + (T.Load(at + (5 * Row)) * t5));
            T.Store(patch + i, T.ClampToByte(T.DivideBy64(sum)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FilterAcross<T>(byte* source, nint stride, in FilterTaps taps, int rows, short* target)
        where T : struct, IShortLanes<T>
    {
        if (taps.IsIdentity)
        {
            for (nint i = 0; i < rows * Patch.Size; i += T.Count)
            {
                T.Store(target + i, T.Widen(source + ((i >> 4) * stride) + (i & 15) + FilterTaps.Before, stride));
            }

            return;
        }

        if (Avx2.IsSupported && T.Count == Patch.Size)
        {
            FilterAcrossInPairs(source, stride, taps, rows, target);
            return;
        }

        T t0 = T.Broadcast(taps[0]), t1 = T.Broadcast(taps[1]), t2 = T.Broadcast(taps[2]);
        T t3 = T.Broadcast(taps[3]), t4 = T.Broadcast(taps[4]), t5 = T.Broadcast(taps[5]);
        T rounding = T.Broadcast(Rounding);
        for (nint i = 0; i < rows * Patch.Size; i += T.Count)
        {
            byte* at = source + ((i >> 4) * stride) + (i & 15);
            T sum = rounding + (T.Widen(at, stride) * t0) + (T.Widen(at + 1, stride) * t1) + (T.Widen(at + 2, stride) * t2)
                + ((T.Widen(at + 3, stride) * t3) + (T.Widen(at + 4, stride) * t4) + (T.Widen(at + 5, stride) * t5));
            T.Store(target + i, T.DivideBy64(sum));
        }
    }

    /// <summary>x86 multiplies and adds pairs of bytes in one instruction, which halves the work of the busiest loop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FilterAcrossInPairs(byte* source, nint stride, in FilterTaps taps, int rows, short* target)
    {
        // The upper half is loaded from sample 5, not 8, so that it ends with the last sample that is needed.
        const int UpperStart = 5;
        Vector256<byte> pairs01 = Vector256.Create(
            (byte)0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11);
        Vector256<byte> pairs23 = pairs01 + Vector256.Create((byte)2), pairs45 = pairs01 + Vector256.Create((byte)4);
        Vector256<sbyte> taps01 = Pair(taps[0], taps[1]), taps23 = Pair(taps[2], taps[3]), taps45 = Pair(taps[4], taps[5]);
        for (int row = 0; row < rows; row++, source += stride, target += Patch.Size)
        {
            Vector256<byte> line = Vector256.Create(Vector128.Load(source), Vector128.Load(source + UpperStart));
            Vector256<short> sum =
                Vector256.Create((short)Rounding) + Avx2.MultiplyAddAdjacent(Avx2.Shuffle(line, pairs01), taps01)
                + Avx2.MultiplyAddAdjacent(Avx2.Shuffle(line, pairs23), taps23)
                + Avx2.MultiplyAddAdjacent(Avx2.Shuffle(line, pairs45), taps45);
            (sum >> 6).Store(target);
        }

        static Vector256<sbyte> Pair(short first, short second) =>
            Vector256.Create((short)((second << 8) | (first & 0xFF))).AsSByte();
    }
}
