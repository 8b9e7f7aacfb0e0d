using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// One iteration of the selective extrapolation, in a single sweep over half the spectrum: takes a term out of the
/// residual, R[k] -= c·W[k - u] + conj(c)·W[k + u], and finds the bin that then holds the most energy.
/// </summary>
internal static unsafe partial class IterationKernel
{
    /// <param name="width">The code path.</param>
    /// <param name="spectra">Its residual is updated.</param>
    /// <param name="term">What was just added to the model.</param>
    /// <param name="preference">A factor on each bin's energy, or null.</param>
    /// <param name="strongest">That bin and its value. Of equal ones, the first by column and then by row.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run(VectorWidth width, Spectra spectra, in BasisTerm term, FloatGrid? preference, out BasisTerm strongest)
    {
        switch (width)
        {
            case VectorWidth.Bits512:
                Run<Floats512>(spectra, term, preference, out strongest);
                break;
            case VectorWidth.Bits256:
                Run<Floats256>(spectra, term, preference, out strongest);
                break;
            case VectorWidth.Bits128:
                Run<Floats128>(spectra, term, preference, out strongest);
                break;
            default:
                RunPlain(spectra, term, preference, out strongest);
                break;
        }
    }

    private static void RunPlain(Spectra spectra, in BasisTerm term, FloatGrid? preference, out BasisTerm strongest)
    {
        int size = spectra.Size, half = size / 2, shift = Signed(term.Column, size);
        (float termReal, float termImaginary, float peak) = (term.Real, term.Imaginary, -1);
        strongest = default;
        for (int row = 0; row <= half; row++)
        {
            Span<float> real = spectra.Residual.Real[row], imaginary = spectra.Residual.Imaginary[row];
            ReadOnlySpan<float> aReal = spectra.Weights[half + row - term.Row][(spectra.Margin - shift)..];
            ReadOnlySpan<float> bReal = spectra.Weights[half + row + term.Row][(spectra.Margin + shift)..];
            ReadOnlySpan<float> aImaginary = aReal[spectra.ToImaginary..], bImaginary = bReal[spectra.ToImaginary..];
            ReadOnlySpan<float> factors = preference is null ? [] : preference[row];
            for (int i = 0; i < size; i++)
            {
                float x = float.MultiplyAddEstimate(aReal[i] + bReal[i], -termReal, real[i]);
                float y = float.MultiplyAddEstimate(aImaginary[i] + bImaginary[i], -termReal, imaginary[i]);
                real[i] = x = float.MultiplyAddEstimate(aImaginary[i] - bImaginary[i], termImaginary, x);
                imaginary[i] = y = float.MultiplyAddEstimate(bReal[i] - aReal[i], termImaginary, y);
                float energy = float.MultiplyAddEstimate(x, x, y * y) * (factors.IsEmpty ? 1 : factors[i]);
                if (energy >= peak && (energy > peak || i < strongest.Column))
                {
                    (peak, strongest) = (energy, new BasisTerm(row, i, x, y));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Run<T>(Spectra spectra, in BasisTerm term, FloatGrid? preference, out BasisTerm strongest)
        where T : struct, IFloatLanes<T>
    {
        if (spectra.Size == PaperSize && preference is null)
        {
            RunInRows<T>(spectra, term, out strongest);
        }
        else
        {
            RunInStrips<T>(spectra, term, preference, out strongest);
        }
    }

    /// <summary>Inlining the sweep twice lets the compiler drop the test for a preference from its inner loop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void RunInStrips<T>(Spectra spectra, in BasisTerm term, FloatGrid? preference, out BasisTerm strongest)
        where T : struct, IFloatLanes<T>
    {
        float* factors = preference is null ? null : preference.Origin;
        float peak = factors is null
            ? Sweep<T>(spectra, term, null, isWeighted: false)
            : Sweep<T>(spectra, term, factors, isWeighted: true);
        Locate<T>(spectra, spectra.Size, peak, factors, out strongest);
    }

    /// <summary>Runs down one strip of columns after another, and returns the largest energy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Sweep<T>(Spectra spectra, in BasisTerm term, float* factors, bool isWeighted)
        where T : struct, IFloatLanes<T>
    {
        nint size = spectra.Size, stride = spectra.Weights.Stride, bins = ((size / 2) + 1) * size;
        nint shift = (term.Row * stride) + Signed(term.Column, spectra.Size);
        float* zero = spectra.Weights.Origin + (size / 2 * stride) + spectra.Margin;
        nint toImaginary = spectra.ToImaginary;
        float* real = spectra.Residual.Real.Origin, imaginary = spectra.Residual.Imaginary.Origin;
        Coefficient<T> c = new(term);
        T peak = default;
        for (nint column = 0; column < size; column += T.Count)
        {
            float* a = zero + column - shift, b = zero + column + shift;
            nint i = column;
            T columnPeak = default;
            do
            {
                T energy = c.Subtract(a, b, toImaginary, real + i, imaginary + i, 0);
                columnPeak = T.Max(isWeighted ? energy * T.Load(factors + i) : energy, columnPeak);
                a += stride;
                b += stride;
                i += size;
            }
            while (i < bins);

            T.Store(spectra.ColumnPeaks.Origin + column, columnPeak);
            peak = T.Max(peak, columnPeak);
        }

        return T.Largest(peak);
    }

    /// <summary>Looking for the peak afterwards, in one column, is cheaper than carrying an index through the sweep.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Locate<T>(Spectra spectra, int size, float peak, float* factors, out BasisTerm strongest)
        where T : struct, IFloatLanes<T>
    {
        ulong columns = 1UL << (size - 1);
        for (int i = 0; i < size; i += T.Count)
        {
            columns |= (ulong)T.EqualLanes(T.Load(spectra.ColumnPeaks.Origin + i), T.Broadcast(peak)) << i;
        }

        int column = BitOperations.TrailingZeroCount(columns), row = 0;
        float* real = spectra.Residual.Real.Origin, imaginary = spectra.Residual.Imaginary.Origin;
        nint bin = column;
        for (; row < size / 2; row++, bin += size)
        {
            float energy = float.MultiplyAddEstimate(real[bin], real[bin], imaginary[bin] * imaginary[bin]);
            if ((factors is null ? energy : energy * factors[bin]) >= peak)
            {
                break;
            }
        }

        strongest = new BasisTerm(row, column, real[bin], imaginary[bin]);
    }

    private static int Signed(int frequency, int size) => frequency > size / 2 ? frequency - size : frequency;
}
