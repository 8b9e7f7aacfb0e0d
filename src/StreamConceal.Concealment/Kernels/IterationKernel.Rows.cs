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
        float* zero = spectra.Weights.Origin + (PaperSize / 2 * stride) + Spectra.MarginOf(PaperSize);
        Coefficient<T> c = new(term);
        for (nint column = 0; column < PaperSize; column += 6 * T.Count)
        {
            float* a = zero - shift + column, b = zero + shift + column;
            float* real = spectra.Residual.Real.Origin + column, imaginary = spectra.Residual.Imaginary.Origin + column;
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

                a += stride;
                b += stride;
                real += PaperSize;
                imaginary += PaperSize;
            }

            StoreThree(spectra.ColumnPeaks.Origin + column, peak0, peak1, peak2);
            if (3 * T.Count < PaperSize)
            {
                StoreThree(spectra.ColumnPeaks.Origin + column + (3 * T.Count), peak3, peak4, peak5);
            }
        }

        T peak = default;
        for (float* peaks = spectra.ColumnPeaks.Origin, end = peaks + PaperSize; peaks < end; peaks += 3 * T.Count)
        {
            peak = T.Max(T.Max(peak, T.Load(peaks)), T.Max(T.Load(peaks + T.Count), T.Load(peaks + (2 * T.Count))));
        }

        Locate<T>(spectra, PaperSize, T.Largest(peak), null, out strongest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreThree<T>(float* target, T first, T second, T third)
        where T : struct, IFloatLanes<T>
    {
        T.Store(target, first);
        T.Store(target + T.Count, second);
        T.Store(target + (2 * T.Count), third);
    }
}
