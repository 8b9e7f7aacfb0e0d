using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace StreamConceal.Concealment.Kernels;

/// <content>x86 multiplies and adds pairs of bytes in one instruction, which halves the work of the filter across.</content>
internal static unsafe partial class InterpolationKernel
{
    /// <summary>A row's upper half is loaded from sample 5, not 8, so that it ends with the last sample that is needed.</summary>
    private const int UpperStart = 5;

    // The bytes of a shuffle that picks the samples under the first two taps, for each quarter of a row.
    private const long Pairs0 = 0x04_03_03_02_02_01_01_00;
    private const long Pairs1 = 0x08_07_07_06_06_05_05_04;
    private const long Pairs2 = 0x07_06_06_05_05_04_04_03;
    private const long Pairs3 = 0x0B_0A_0A_09_09_08_08_07;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FilterAcrossInPairs(byte* source, nint stride, in FilterTaps taps, int rows, short* target)
    {
        Vector256<byte> pairs01 = Vector256.Create(Pairs0, Pairs1, Pairs2, Pairs3).AsByte();
        Vector256<byte> pairs23 = pairs01 + Vector256.Create((byte)2), pairs45 = pairs01 + Vector256.Create((byte)4);
        Vector256<sbyte> taps01 = Vector256.Create(Pair(taps, 0)).AsSByte(), taps23 = Vector256.Create(Pair(taps, 2)).AsSByte();
        Vector256<sbyte> taps45 = Vector256.Create(Pair(taps, 4)).AsSByte();
        for (int row = 0; row < rows; row++, source += stride, target += Patch.Size)
        {
            Vector256<byte> line = Halves(source);
            Vector256<short> sum =
                Vector256.Create((short)Rounding) + Avx2.MultiplyAddAdjacent(Avx2.Shuffle(line, pairs01), taps01)
                + Avx2.MultiplyAddAdjacent(Avx2.Shuffle(line, pairs23), taps23)
                + Avx2.MultiplyAddAdjacent(Avx2.Shuffle(line, pairs45), taps45);
            (sum >> 6).Store(target);
        }
    }

    /// <summary>
    /// AVX-512 has the registers to keep the rows between the two filters. Through memory, every second pair of rows
    /// would be loaded from two stores, which stalls.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RunInRegisters(
        byte* source, nint stride, in FilterTaps across, in FilterTaps down, int rows, short* patch)
    {
        Vector512<sbyte> taps01 = Vector512.Create(Pair(across, 0)).AsSByte();
        Vector512<sbyte> taps23 = Vector512.Create(Pair(across, 2)).AsSByte();
        Vector512<sbyte> taps45 = Vector512.Create(Pair(across, 4)).AsSByte();
        Vector512<short> white = Vector512.Create((short)byte.MaxValue);
        short* end = patch + (rows * Patch.Size);
        if (down.IsIdentity)
        {
            for (source += FilterTaps.Before * stride; patch < end; source += 2 * stride, patch += 2 * Patch.Size)
            {
                Vector512.ClampNative(FilterTwoRows(source, stride, taps01, taps23, taps45), default, white).Store(patch);
            }

            return;
        }

        Vector512<short> t0 = Vector512.Create(down[0]), t1 = Vector512.Create(down[1]), t2 = Vector512.Create(down[2]);
        Vector512<short> t3 = Vector512.Create(down[3]), t4 = Vector512.Create(down[4]), t5 = Vector512.Create(down[5]);
        Vector512<short> rows01 = FilterTwoRows(source, stride, taps01, taps23, taps45);
        Vector512<short> rows23 = FilterTwoRows(source + (2 * stride), stride, taps01, taps23, taps45);
        Vector512<short> rows45 = FilterTwoRows(source + (4 * stride), stride, taps01, taps23, taps45);
        Vector512<short> rows12 = Between(rows01, rows23), rows34 = Between(rows23, rows45);
        for (source += 6 * stride; patch < end; source += 2 * stride, patch += 2 * Patch.Size)
        {
            Vector512<short> rows67 = FilterTwoRows(source, stride, taps01, taps23, taps45), rows56 = Between(rows45, rows67);
            Vector512<short> sum = Vector512.Create((short)Rounding) + (rows01 * t0) + (rows12 * t1) + (rows23 * t2)
                + ((rows34 * t3) + (rows45 * t4) + (rows56 * t5));
            Vector512.ClampNative(sum >> 6, default, white).Store(patch);
            (rows01, rows12, rows23, rows34, rows45) = (rows23, rows34, rows45, rows56, rows67);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<short> FilterTwoRows(
        byte* source, nint stride, Vector512<sbyte> taps01, Vector512<sbyte> taps23, Vector512<sbyte> taps45)
    {
        Vector512<byte> pairs01 = Vector512.Create(Pairs0, Pairs1, Pairs2, Pairs3, Pairs0, Pairs1, Pairs2, Pairs3).AsByte();
        Vector512<byte> lines = Avx512F.InsertVector256(Halves(source).ToVector512Unsafe(), Halves(source + stride), 1);
        Vector512<short> sum =
            Vector512.Create((short)Rounding) + Avx512BW.MultiplyAddAdjacent(Avx512BW.Shuffle(lines, pairs01), taps01)
            + (Avx512BW.MultiplyAddAdjacent(Avx512BW.Shuffle(lines, pairs01 + Vector512.Create((byte)2)), taps23)
                + Avx512BW.MultiplyAddAdjacent(Avx512BW.Shuffle(lines, pairs01 + Vector512.Create((byte)4)), taps45));
        return sum >> 6;
    }

    /// <summary>The second row of one pair, and the first of the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<short> Between(Vector512<short> upper, Vector512<short> lower) =>
        Avx512F.AlignRight64(lower.AsInt64(), upper.AsInt64(), 4).AsInt16();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Halves(byte* row)
    {
        Processor.PrefetchRightOf(row);
        return Vector256.Create(Vector128.Load(row), Vector128.Load(row + UpperStart));
    }

    /// <summary>Two taps as the bytes of one lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static short Pair(in FilterTaps taps, int first) => (short)((taps[first + 1] << 8) | (taps[first] & 0xFF));
}
