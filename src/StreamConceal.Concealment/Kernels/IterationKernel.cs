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
    /// The direction of the sweep, which does not affect the result. The largest spectra exceed the first-level cache
    /// by a little; a sweep that starts where the last one ended finds most of them still in it.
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
            int below = (row - term.Row) & (size - 1), above = (row + term.Row) & (size - 1);
            Span<float> real = spectra.Residual.Real[row], imaginary = spectra.Residual.Imaginary[row];
            ReadOnlySpan<float> aReal = spectra.Weights.Real[below][((size / 2) - shift)..];
            ReadOnlySpan<float> aImaginary = spectra.Weights.Imaginary[below][((size / 2) - shift)..];
            ReadOnlySpan<float> bReal = spectra.Weights.Real[above][((size / 2) + shift)..];
            ReadOnlySpan<float> bImaginary = spectra.Weights.Imaginary[above][((size / 2) + shift)..];
            for (int i = 0; i < size; i++)
            {
                float x = float.MultiplyAddEstimate(aReal[i] + bReal[i], -term.Real, real[i]);
                float y = float.MultiplyAddEstimate(aImaginary[i] + bImaginary[i], -term.Real, imaginary[i]);
                real[i] = x = float.MultiplyAddEstimate(aImaginary[i] - bImaginary[i], term.Imaginary, x);
                imaginary[i] = y = float.MultiplyAddEstimate(bReal[i] - aReal[i], term.Imaginary, y);
                float energy = float.MultiplyAddEstimate(x, x, y * y) * (preference is null ? 1 : preference[row][i]);
                if (energy > peak)
                {
                    (peak, strongest) = (energy, (row, i));
                }
            }
        }

        return strongest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Row, int Column) Run<T>(Spectra spectra, in BasisTerm term, FloatGrid? preference, bool upward)
        where T : struct, IFloatLanes<T>
    {
        int size = spectra.Size, shift = Signed(term.Column, size), step = upward ? -1 : 1;
        nint stride = spectra.Weights.Real.Stride;
        float* weightReal = spectra.Weights.Real.Origin + (size / 2);
        float* weightImaginary = spectra.Weights.Imaginary.Origin + (size / 2);
        float* residualReal = spectra.Residual.Real.Origin, residualImaginary = spectra.Residual.Imaginary.Origin;
        float* factors = preference is null ? null : preference.Origin, rowPeaks = spectra.RowPeaks.Origin;
        T minusReal = T.Broadcast(-term.Real), termImaginary = T.Broadcast(term.Imaginary), peak = default;
        for (int row = upward ? size / 2 : 0; (uint)row <= (uint)size / 2; row += step)
        {
            nint below = (((row - term.Row) & (size - 1)) * stride) - shift;
            nint above = (((row + term.Row) & (size - 1)) * stride) + shift;
            float* aReal = weightReal + below, aImaginary = weightImaginary + below;
            float* bReal = weightReal + above, bImaginary = weightImaginary + above;
            float* real = residualReal + (row * size), imaginary = residualImaginary + (row * size);
            float* rowFactors = factors is null ? null : factors + (row * size);
            T rowPeak = default;
            for (nint i = 0; i < size; i += T.Count)
            {
                T ar = T.Load(aReal + i), ai = T.Load(aImaginary + i), br = T.Load(bReal + i), bi = T.Load(bImaginary + i);
                T x = T.MultiplyAdd(ai - bi, termImaginary, T.MultiplyAdd(ar + br, minusReal, T.Load(real + i)));
                T y = T.MultiplyAdd(br - ar, termImaginary, T.MultiplyAdd(ai + bi, minusReal, T.Load(imaginary + i)));
                T.Store(real + i, x);
                T.Store(imaginary + i, y);
                rowPeak = T.Max(rowPeak, Energy(x, y, rowFactors, i));
            }

            T.Store(rowPeaks + (row * FloatGrid.Line), rowPeak);
            peak = T.Max(peak, rowPeak);
        }

        return Locate(spectra, T.Broadcast(T.Largest(peak)), factors);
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
            T energy = Energy(T.Load(real + i), T.Load(imaginary + i), factors, (row * size) + i);
            columns |= (ulong)T.EqualLanes(energy, peak) << i;
        }

        return (row, BitOperations.TrailingZeroCount(columns) & (size - 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Energy<T>(T real, T imaginary, float* factors, nint index)
        where T : struct, IFloatLanes<T>
    {
        T energy = T.MultiplyAdd(real, real, imaginary * imaginary);
        return factors is null ? energy : energy * T.Load(factors + index);
    }

    private static int Signed(int frequency, int size) => frequency > size / 2 ? frequency - size : frequency;
}
