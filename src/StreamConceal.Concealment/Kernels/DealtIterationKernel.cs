using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// <see cref="IterationKernel"/> for the paper's 48 points with AVX-512, where a load that is not aligned costs two.
/// It deals the columns into three vectors like cards: column 3·l + j goes to lane l of vector j. A shifted row of W is
/// then three aligned loads, each turned by one shuffle, and needs no margins, so it stays in the first cache.
/// </summary>
internal sealed unsafe class DealtIterationKernel
{
    private const int Size = IterationKernel.PaperSize;
    private const int Half = Size / 2;
    private const int Lanes = FloatGrid.Line;

    /// <summary>A row holds its real parts and then its imaginary parts.</summary>
    private const int Stride = 2 * Size;

    private readonly FloatGrid weights = new(Half + Size + 1, Stride);
    private readonly FloatGrid residual = new(Half + 1, Stride);

    /// <summary>The largest energy of each column, up to each row.</summary>
    private readonly FloatGrid peaksSoFar = new(Half + 1, Size);

    /// <summary>The index of each column in a row, as integers, and of the first three again.</summary>
    private readonly FloatGrid places = new(1, Size + 3);

    public DealtIterationKernel()
    {
        for (int column = 0; column < Size + 3; column++)
        {
            ((int*)places.Origin)[column] = (column % 3 * Lanes) + (column % Size / 3);
        }
    }

    /// <summary>Takes the transform.</summary>
    public Spectra Spectra { get; } = new(FourierBasis.Covering(Size), hasMargins: false);

    public static bool Serves(VectorWidth width, int size) => Avx512F.IsSupported && width == VectorWidth.Bits512 && size == Size;

    /// <summary>Copies <see cref="Spectra"/>, which the iterations then leave as they are.</summary>
    public void Begin()
    {
        Deal(Spectra.Weights, 0, weights.Origin);
        Deal(Spectra.Weights, Spectra.ToImaginary, weights.Origin + Size);
        Deal(Spectra.Residual.Real, 0, residual.Origin);
        Deal(Spectra.Residual.Imaginary, 0, residual.Origin + Size);
    }

    /// <summary>As <see cref="IterationKernel.Run"/>, without a preference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Run(in BasisTerm term, out BasisTerm strongest)
    {
        float* above = weights.Origin + ((Half - term.Row) * Stride), below = weights.Origin + ((Half + term.Row) * Stride);
        int* a = (int*)places.Origin + Size - term.Column, b = (int*)places.Origin + term.Column;
        float* a0 = above + (a[0] & -Lanes), a1 = above + (a[1] & -Lanes), a2 = above + (a[2] & -Lanes);
        float* b0 = below + (b[0] & -Lanes), b1 = below + (b[1] & -Lanes), b2 = below + (b[2] & -Lanes);
        Vector512<int> turnA0 = TurnTo(a), turnA1 = TurnTo(a + 1), turnA2 = TurnTo(a + 2);
        Vector512<int> turnB0 = TurnTo(b), turnB1 = TurnTo(b + 1), turnB2 = TurnTo(b + 2);
        float* bins = residual.Origin, peaks = peaksSoFar.Origin;
        Coefficient<Floats512> c = new(term);
        Floats512 peak0 = default, peak1 = default, peak2 = default;
        for (nint i = 0; i <= Half * Stride; i += Stride, peaks += Size)
        {
            peak0 = Floats512.Max(peak0, Subtract(c, a0 + i, turnA0, b0 + i, turnB0, bins + i));
            peak1 = Floats512.Max(peak1, Subtract(c, a1 + i, turnA1, b1 + i, turnB1, bins + i + Lanes));
            peak2 = Floats512.Max(peak2, Subtract(c, a2 + i, turnA2, b2 + i, turnB2, bins + i + (2 * Lanes)));
            Floats512.Store(peaks, peak0);
            Floats512.Store(peaks + Lanes, peak1);
            Floats512.Store(peaks + (2 * Lanes), peak2);
        }

        float peak = Floats512.Largest(Floats512.Max(Floats512.Max(peak0, peak1), peak2));
        uint column = Math.Min(FirstColumn(peak0, peak), Math.Min(FirstColumn(peak1, peak) + 1, FirstColumn(peak2, peak) + 2));

        // A NaN matches no lane, and must not lead outside the grid.
        column = Math.Min(column, Size - 1);
        nint place = ((int*)places.Origin)[column];
        nint row = FirstRow((int*)peaksSoFar.Origin + place, BitConverter.SingleToInt32Bits(peak));
        float* bin = bins + (row * Stride) + place;
        strongest = new BasisTerm((int)row, (int)column, bin[0], bin[Size]);
    }

    /// <summary>
    /// Where a column's rising peaks reach the last one: which fifth of the rows, and then which row. Counting has no
    /// branch for the processor to guess wrong, and floats without a sign compare as their bits do.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint FirstRow(int* peaks, int peak)
    {
        const int Fifth = (Half + 1) / 5;
        nint row = Fifth * CountBelow(peaks + ((Fifth - 1) * Size), Fifth * Size, peak);
        return row + CountBelow(peaks + (row * Size), Size, peak);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint CountBelow(int* values, int step, int limit) =>
        ((values[0] - limit) >>> 31) + ((values[step] - limit) >>> 31)
        + (((values[2 * step] - limit) >>> 31) + ((values[3 * step] - limit) >>> 31));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Deal(FloatGrid grid, int column, float* target)
    {
        Vector512<int> first = Vector512<int>.Indices * 3;
        Vector512<int> second = first + Vector512<int>.One, third = second + Vector512<int>.One;
        for (int row = 0; row < grid.Rows; row++, target += Stride)
        {
            float* source = grid.Row(row) + column;
            Vector512<float> a = Vector512.Load(source), b = Vector512.Load(source + Lanes);
            Vector512<float> c = Vector512.Load(source + (2 * Lanes));
            Pick(a, b, c, first).Store(target);
            Pick(a, b, c, second).Store(target + Lanes);
            Pick(a, b, c, third).Store(target + (2 * Lanes));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Pick(Vector512<float> a, Vector512<float> b, Vector512<float> c, Vector512<int> columns) =>
        Vector512.ConditionalSelect(
            Vector512.LessThan(columns, Vector512.Create(2 * Lanes)).AsSingle(),
            Avx512F.PermuteVar16x32x2(a, columns, b),
            Avx512F.PermuteVar16x32(c, columns));

    /// <summary>The shuffle that brings a place to lane 0. It reads only the lowest four bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<int> TurnTo(int* place) => Vector512<int>.Indices + Vector512.Create(*place);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats512 Subtract(
        in Coefficient<Floats512> c, float* a, Vector512<int> turnA, float* b, Vector512<int> turnB, float* bins) =>
        c.Subtract(Turn(a, turnA), Turn(a + Size, turnA), Turn(b, turnB), Turn(b + Size, turnB), bins, bins + Size, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Floats512 Turn(float* source, Vector512<int> turn) =>
        new(Avx512F.PermuteVar16x32(Vector512.Load(source), turn));

    /// <summary>Three times the first lane that holds the peak, or more than any column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint FirstColumn(Floats512 peaks, float peak) =>
        3 * (uint)BitOperations.TrailingZeroCount(Floats512.EqualLanes(peaks, Floats512.Broadcast(peak)));
}
