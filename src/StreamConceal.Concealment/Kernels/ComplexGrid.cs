namespace StreamConceal.Concealment.Kernels;

/// <summary>Complex numbers, with the two parts kept apart so that vectors need no shuffling.</summary>
internal sealed class ComplexGrid(int rows, int columns)
{
    public FloatGrid Real { get; } = new(rows, columns);

    public FloatGrid Imaginary { get; } = new(rows, columns);
}
