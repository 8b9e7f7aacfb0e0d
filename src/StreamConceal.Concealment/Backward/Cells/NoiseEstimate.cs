using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Backward.Cells;

/// <summary>
/// The part of a cell that looks like noise: the weak cosine coefficients of blocks that overlap it off the grid (Nosratinia,
/// 2001). Edges and texture gather in few strong coefficients wherever a block lies; block edges and stray residual do not.
/// </summary>
[SkipLocalsInit]
internal static class NoiseEstimate
{
    /// <summary>Blocks along each axis.</summary>
    private const int Blocks = 4;

    private const int MostCoefficients = Blocks * Cell.Size;

    private const float Coarser = 12;

    private static readonly CellFilter[] Analyses = [Analysis(Cell.Size), Analysis(Cell.Size / 2)];
    private static readonly CellFilter[] Syntheses = [Synthesis(Cell.Size), Synthesis(Cell.Size / 2)];

    /// <summary>Finds it for a noise with the given mean square in each coefficient, and for a much stronger one.</summary>
    public static void Find(CellWindow around, float noise, out Cell fine, out Cell coarse)
    {
        Unsafe.SkipInit(out fine);
        Unsafe.SkipInit(out coarse);
        Span<float> lines = stackalloc float[MostCoefficients * MostCoefficients];
        Span<float> spectra = stackalloc float[MostCoefficients * MostCoefficients];
        for (int plane = 0; plane < 3; plane++)
        {
            int size = Cell.SizeOf(plane), count = Blocks * size;
            CellFilter analysis = Analyses[Math.Min(plane, 1)];
            analysis.Along(around[plane], 2 * size, 2 * size, lines, count);
            analysis.Down(lines, count, count, spectra, count);
            KeepNoise(spectra[..(count * count)], noise, plane, fine);
            KeepNoise(spectra[..(count * count)], Coarser * noise, plane, coarse);
        }
    }

    /// <summary>What a Wiener filter would remove. Of a block's mean, which is large, that is next to nothing.</summary>
    private static void KeepNoise(ReadOnlySpan<float> spectra, float noise, int plane, Span<float> cell)
    {
        Span<float> kept = stackalloc float[MostCoefficients * MostCoefficients];
        Span<float> lines = stackalloc float[Cell.Size * MostCoefficients];
        ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<float, Vector<float>>(spectra);
        Span<Vector<float>> weak = MemoryMarshal.Cast<float, Vector<float>>(kept);
        for (int i = 0; i < values.Length; i++)
        {
            weak[i] = values[i] * noise / ((values[i] * values[i]) + new Vector<float>(noise));
        }

        CellFilter synthesis = Syntheses[Math.Min(plane, 1)];
        synthesis.Down(kept, synthesis.Inputs, synthesis.Inputs, lines, synthesis.Inputs);
        synthesis.Along(lines, synthesis.Inputs, synthesis.Outputs, cell[Cell.StartOf(plane)..], Cell.Size);
    }

    /// <summary>Where a block starts in the window, in whose middle the cell lies.</summary>
    private static int StartOf(int block, int size) => ((block * size) + 1) / (Blocks - 1);

    private static float Basis(int coefficient, int place, int size)
    {
        int within = place - StartOf(coefficient / size, size);
        return within >= 0 && within < size ? CellSpectra.Cosine(coefficient % size, within, size) : 0;
    }

    private static CellFilter Analysis(int size) =>
        new(Blocks * size, 2 * size, (coefficient, place) => Basis(coefficient, place, size));

    /// <summary>Each sample is the mean over the blocks that hold it.</summary>
    private static CellFilter Synthesis(int size) => new(size, Blocks * size, (output, coefficient) =>
    {
        int place = output + (size / 2);
        int holders = Enumerable.Range(0, Blocks).Count(block => Basis(block * size, place, size) != 0);
        return Basis(coefficient, place, size) / holders;
    });
}
