using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <content>The sweep for the paper's 48 points, in strips that are three vectors wide.</content>
internal static unsafe partial class IterationKernel
{
    public const int PaperSize = 48;

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void RunInThrees<T>(Spectra spectra, in BasisTerm term, out BasisTerm strongest)
        where T : struct, IFloatLanes<T>
    {
        nint stride = Spectra.StrideOf(PaperSize), shift = (term.Row * stride) + Signed(term.Column, PaperSize);
        nint zero = (PaperSize / 2 * stride) + Spectra.MarginOf(PaperSize);
        Coefficient<T> c = new(term);
        T peak = default;
        for (nint column = 0; column < PaperSize; column += 3 * T.Count)
        {
            nint a = zero - shift + column, b = zero + shift + column;
            float* ar = spectra.Weights.Real.Origin + a, ai = spectra.Weights.Imaginary.Origin + a;
            float* br = spectra.Weights.Real.Origin + b, bi = spectra.Weights.Imaginary.Origin + b;
            float* real = spectra.Residual.Real.Origin + column, imaginary = spectra.Residual.Imaginary.Origin + column;
            T peak0 = default, peak1 = default, peak2 = default;
            for (int row = 0; row <= PaperSize / 2; row++)
            {
                peak0 = T.Max(peak0, c.Subtract(ar, ai, br, bi, real, imaginary, 0));
                peak1 = T.Max(peak1, c.Subtract(ar, ai, br, bi, real, imaginary, T.Count));
                peak2 = T.Max(peak2, c.Subtract(ar, ai, br, bi, real, imaginary, 2 * T.Count));
                ar += stride;
                ai += stride;
                br += stride;
                bi += stride;
                real += PaperSize;
                imaginary += PaperSize;
            }

            float* peaks = spectra.ColumnPeaks.Origin + column;
            T.Store(peaks, peak0);
            T.Store(peaks + T.Count, peak1);
            T.Store(peaks + (2 * T.Count), peak2);
            peak = T.Max(T.Max(peak, peak0), T.Max(peak1, peak2));
        }

        Locate<T>(spectra, PaperSize, T.Largest(peak), null, out strongest);
    }
}
