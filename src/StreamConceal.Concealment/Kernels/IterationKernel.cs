using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// One iteration of the selective extrapolation, in a single sweep over half the spectrum: takes a term out of the
/// residual, R[k] -= c·W[k - u] + conj(c)·W[k + u], and finds the bin that then holds the most energy.
/// </summary>
internal static unsafe class IterationKernel
{
    /// <summary>Returns the strongest bin; the first of several equal ones.</summary>
    /// <param name="width">The code path.</param>
    /// <param name="spectra">Its residual is updated.</param>
    /// <param name="term">What was just added to the model.</param>
    /// <param name="preference">A factor on each bin's energy, or null.</param>
    /// <param name="upward">
    /// The direction of the sweep, which does not affect the result. When the spectra overflow the first-level cache,
    /// a sweep that starts where the last one ended finds most of them still in it.
    /// </param>
    public static (int Row, int Column) Run(
        VectorWidth width, Spectra spectra, in BasisTerm term, FloatGrid? preference, bool upward) => width switch
        {
            VectorWidth.Bits512 => Run<Floats512>(spectra, term, preference, upward),
            VectorWidth.Bits256 => Run<Floats256>(spectra, term, preference, upward),
            VectorWidth.Bits128 => Run<Floats128>(spectra, term, preference, upward),
            _ => RunPlain(spectra, term, preference),
        };

    private static (int Row, int Column) RunPlain(Spectra spectra, BasisTerm term, FloatGrid? preference)
    {
        int size = spectra.Size, shift = Signed(term.Column, size);
        (int Row, int Column) strongest = default;
        float peak = 0;
        for (int row = 0; row <= size / 2; row++)
        {
            int below = (row - term.Row + size) % size, above = (row + term.Row) % size;
            Span<float> real = spectra.Residual.Real[row], imaginary = spectra.Residual.Imaginary[row];
            ReadOnlySpan<float> aReal = spectra.Weights.Real[below][((size / 2) - shift)..];
            ReadOnlySpan<float> aImaginary = spectra.Weights.Imaginary[below][((size / 2) - shift)..];
            ReadOnlySpan<float> bReal = spectra.Weights.Real[above][((size / 2) + shift)..];
            ReadOnlySpan<float> bImaginary = spectra.Weights.Imaginary[above][((size / 2) + shift)..];
            ReadOnlySpan<float> factors = preference is null ? [] : preference[row];
            for (int i = 0; i < size; i++)
            {
                float x = float.MultiplyAddEstimate(aReal[i] + bReal[i], -term.Real, real[i]);
                float y = float.MultiplyAddEstimate(aImaginary[i] + bImaginary[i], -term.Real, imaginary[i]);
                real[i] = x = float.MultiplyAddEstimate(aImaginary[i] - bImaginary[i], term.Imaginary, x);
                imaginary[i] = y = float.MultiplyAddEstimate(bReal[i] - aReal[i], term.Imaginary, y);
                float energy = float.MultiplyAddEstimate(x, x, y * y) * (factors.IsEmpty ? 1 : factors[i]);
                if (energy > peak)
                {
                    (peak, strongest) = (energy, (row, i));
                }
            }
        }

        return strongest;
    }

    /// <summary>Inlining the sweep twice lets the JIT drop the test for a preference from its inner loop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Row, int Column) Run<T>(Spectra spectra, in BasisTerm term, FloatGrid? preference, bool upward)
        where T : struct, IFloatLanes<T> => preference is null
        ? Locate(spectra, Sweep<T>(spectra, term, null, isWeighted: false, upward), null)
        : Locate(spectra, Sweep<T>(spectra, term, preference.Origin, isWeighted: true, upward), preference.Origin);

    /// <summary>Returns the largest energy, in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Sweep<T>(Spectra spectra, in BasisTerm term, float* factors, bool isWeighted, bool upward)
        where T : struct, IFloatLanes<T>
    {
        nint size = spectra.Size, stride = spectra.Weights.Real.Stride, step = upward ? -1 : 1, termRow = term.Row;
        float* behind = spectra.Weights.Real.Origin + (size / 2) - Signed(term.Column, spectra.Size);
        float* ahead = spectra.Weights.Real.Origin + (size / 2) + Signed(term.Column, spectra.Size);
        nint toImaginary = (nint)spectra.Weights.Imaginary.Origin - (nint)spectra.Weights.Real.Origin;
        float* real = spectra.Residual.Real.Origin, imaginary = spectra.Residual.Imaginary.Origin;
        float* rowPeaks = spectra.RowPeaks.Origin;
        T minusReal = T.Broadcast(-term.Real), termImaginary = T.Broadcast(term.Imaginary), peak = default;
        for (nint row = upward ? size / 2 : 0; (nuint)row <= (nuint)size / 2; row += step)
        {
            float* a = behind + (Wrap(row - termRow, size) * stride), b = ahead + (Wrap(row + termRow - size, size) * stride);
            nint i = row * size, end = i + size;
            T rowPeak = default;
            do
            {
                T ar = T.Load(a), ai = T.Load((float*)((byte*)a + toImaginary));
                T br = T.Load(b), bi = T.Load((float*)((byte*)b + toImaginary));
                T x = T.MultiplyAdd(ai - bi, termImaginary, T.MultiplyAdd(ar + br, minusReal, T.Load(real + i)));
                T y = T.MultiplyAdd(br - ar, termImaginary, T.MultiplyAdd(ai + bi, minusReal, T.Load(imaginary + i)));
                T.Store(real + i, x);
                T.Store(imaginary + i, y);
                rowPeak = T.Max(isWeighted ? Energy(x, y) * T.Load(factors + i) : Energy(x, y), rowPeak);
                a += T.Count;
                b += T.Count;
                i += T.Count;
            }
            while (i < end);

            T.Store(rowPeaks + (row * FloatGrid.Line), rowPeak);
            peak = T.Max(peak, rowPeak);
        }

        return T.Broadcast(T.Largest(peak));
    }

    /// <summary>Looking for the peak afterwards, in one row, is cheaper than carrying an index through the sweep.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Row, int Column) Locate<T>(Spectra spectra, T peak, float* factors)
        where T : struct, IFloatLanes<T>
    {
        int size = spectra.Size, row = 0;
        float* rowPeaks = spectra.RowPeaks.Origin;
        while (row < size / 2 && T.EqualLanes(T.Load(rowPeaks + (row * FloatGrid.Line)), peak) == 0)
        {
            row++;
        }

        float* real = spectra.Residual.Real.Row(row), imaginary = spectra.Residual.Imaginary.Row(row);
        ulong columns = 0;
        for (int i = 0; i < size; i += T.Count)
        {
            T energy = Energy(T.Load(real + i), T.Load(imaginary + i));
            energy = factors is null ? energy : energy * T.Load(factors + (row * size) + i);
            columns |= (ulong)T.EqualLanes(energy, peak) << i;
        }

        return (row, Math.Min(BitOperations.TrailingZeroCount(columns), size - 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Energy<T>(T real, T imaginary)
        where T : struct, IFloatLanes<T> => T.MultiplyAdd(real, real, imaginary * imaginary);

    /// <summary>Adds the period to a negative index, without a branch to mispredict.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Wrap(nint index, nint size) => index + ((nint)((long)index >> 63) & size);

    private static int Signed(int frequency, int size) => frequency > size / 2 ? frequency - size : frequency;
}
