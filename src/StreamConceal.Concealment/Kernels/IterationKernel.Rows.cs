using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <content>
/// The sweep for the paper's 48 points, up to six vectors wide. From 256 bits on that is a whole row, so each cache line
/// is fetched once, and in order.
/// </content>
internal static unsafe partial class IterationKernel
{
    public const int PaperSize = 48;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void RunInRows<T>(Spectra spectra, in BasisTerm term, out BasisTerm strongest)
        where T : struct, IFloatLanes<T>
    {
        nint toImaginary = Spectra.WidthOf(PaperSize), stride = 2 * toImaginary;
        nint shift = (term.Row * stride) + Signed(term.Column, PaperSize);
        (int firstRow, nint step) = (spectra.SweepsUp = !spectra.SweepsUp) ? (PaperSize / 2, -1) : (0, 1);
        float* zero = spectra.Weights.Row((PaperSize / 2) + firstRow) + (PaperSize / 2);
        Coefficient<T> c = new(term);
        T peak = default;
        for (nint column = 0; column < PaperSize; column += 6 * T.Count)
        {
            float* a = zero - shift + column, b = zero + shift + column;
            float* real = spectra.Residual.Real.Row(firstRow) + column;
            float* imaginary = spectra.Residual.Imaginary.Row(firstRow) + column;
            T peak0 = default, peak1 = default, peak2 = default, peak3 = default, peak4 = default, peak5 = default;
            for (int row = 0; row <= PaperSize / 2; row++)
            {
                peak0 = T.Max(peak0, c.Subtract(a, b, toImaginary, real, imaginary, 0));
                peak1 = T.Max(peak1, c.Subtract(a, b, toImaginary, real, imaginary, T.Count));
                peak2 = T.Max(peak2, c.Subtract(a, b, toImaginary, real, imaginary, 2 * T.Count));
                if (3 * T.Count < PaperSize)
                {
                    peak3 = T.Max(peak3, c.Subtract(a, b, toImaginary, real, imaginary, 3 * T.Count));
                    peak4 = T.Max(peak4, c.Subtract(a, b, toImaginary, real, imaginary, 4 * T.Count));
                    peak5 = T.Max(peak5, c.Subtract(a, b, toImaginary, real, imaginary, 5 * T.Count));
                }

                a += stride * step;
                b += stride * step;
                real += PaperSize * step;
                imaginary += PaperSize * step;
            }

            peak = T.Max(peak, KeepPeaks(spectra.ColumnPeaks.Origin + column, peak0, peak1, peak2));
            if (3 * T.Count < PaperSize)
            {
                peak = T.Max(peak, KeepPeaks(spectra.ColumnPeaks.Origin + column + (3 * T.Count), peak3, peak4, peak5));
            }
        }

        Locate<T>(spectra, PaperSize, T.Largest(peak), null, out strongest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T KeepPeaks<T>(float* target, T first, T second, T third)
        where T : struct, IFloatLanes<T>
    {
        T.Store(target, first);
        T.Store(target + T.Count, second);
        T.Store(target + (2 * T.Count), third);
        return T.Max(T.Max(first, second), third);
    }
}
