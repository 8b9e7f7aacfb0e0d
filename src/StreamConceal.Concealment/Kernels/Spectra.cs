namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// The state of a selective extrapolation in the frequency domain. A row is a horizontal frequency and a column
/// a vertical one, since that saves the transform its second transposition.
/// </summary>
internal sealed class Spectra(FourierBasis basis)
{
    public FourierBasis Basis { get; } = basis;

    public int Size { get; } = basis.Size;

    /// <summary>The transform of w·r. The signal is real, so the rows past size/2 would add nothing.</summary>
    public ComplexGrid Residual { get; } = new((basis.Size / 2) + 1, basis.Size);

    /// <summary>
    /// The transform of w, from row -size/2 to size and from column -size/2 to 3·size/2, so that a shifted copy is
    /// read without wrapping. The extra cache line keeps the rows out of each other's cache sets.
    /// </summary>
    public ComplexGrid Weights { get; } = new((3 * basis.Size / 2) + 1, (2 * basis.Size) + FloatGrid.Line);

    /// <summary>Σw, which is the weighted energy of every basis function.</summary>
    public float TotalWeight => Weights.Real[Size / 2][Size / 2];

    /// <summary>Scratch: the transform before its transposition.</summary>
    public ComplexGrid FirstPass { get; } = new(basis.Size, basis.Size);

    /// <summary>Scratch: the transform after it, with room to repeat column 0 at the end.</summary>
    public ComplexGrid SecondPass { get; } = new(basis.Size, basis.Size + 1);

    /// <summary>Scratch: the largest energy in each column.</summary>
    public FloatGrid ColumnPeaks { get; } = new(1, basis.Size);
}
