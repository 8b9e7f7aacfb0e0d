using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// The state of a selective extrapolation in the frequency domain. A row is a horizontal frequency and a column
/// a vertical one, since that saves the transform its second transposition.
/// </summary>
internal sealed class Spectra(FourierBasis basis, bool hasMargins = true)
{
    public FourierBasis Basis { get; } = basis;

    public int Size { get; } = basis.Size;

    /// <summary>The transform of w·r. The signal is real, so the rows past size/2 would add nothing.</summary>
    public ComplexGrid Residual { get; } = new((basis.Size / 2) + 1, basis.Size);

    /// <summary>
    /// The transform of w, from row -size/2 to size and with a <see cref="Margin"/> of repeated columns on each side, so
    /// that a shifted copy is read without wrapping. A row's imaginary parts follow its real ones, which the processor
    /// prefetches better than two grids.
    /// </summary>
    public FloatGrid Weights { get; } = new((3 * basis.Size / 2) + 1, 2 * (hasMargins ? WidthOf(basis.Size) : basis.Size));

    /// <summary>From the real part of a weight to its imaginary part.</summary>
    public int ToImaginary { get; } = hasMargins ? WidthOf(basis.Size) : basis.Size;

    /// <summary>Where column 0 of the weights lies: half a period in.</summary>
    public int Margin { get; } = hasMargins ? basis.Size / 2 : 0;

    /// <summary>Σw, which is the weighted energy of every basis function.</summary>
    public float TotalWeight => Weights[Size / 2][Margin];

    /// <summary>Sweeps go back and forth, so that each begins with the rows that are still in the cache.</summary>
    public bool SweepsUp { get; set; }

    /// <summary>Scratch: the transform before its transposition.</summary>
    public ComplexGrid FirstPass { get; } = new(basis.Size, basis.Size);

    /// <summary>Scratch: the transform after it, with room to repeat column 0 at the end.</summary>
    public ComplexGrid SecondPass { get; } = new(basis.Size, basis.Size + 1);

    /// <summary>Scratch: the largest energy in each column.</summary>
    public FloatGrid ColumnPeaks { get; } = new(1, basis.Size);

    /// <summary>Two periods; and a line more where the half rows of the weights would all share a few cache sets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WidthOf(int size) => (2 * size) + ((size & (size - 1)) == 0 ? FloatGrid.Line : 0);
}
