using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace StreamConceal.Concealment.Kernels;

/// <summary>Reads a patch at a fractional position, with a six-tap filter across and then down.</summary>
internal static unsafe partial class InterpolationKernel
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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
                case VectorWidth.Bits512 when Avx512BW.IsSupported:
                    RunInRegisters(from, stride, across, down, rows, to);
                    break;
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

        // On a cache line, so that no vector straddles two.
        byte* room = stackalloc byte[((Row + Margin) * Row * sizeof(short)) + 63];
        short* filtered = (short*)((nint)(room + 63) & -64);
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
}
