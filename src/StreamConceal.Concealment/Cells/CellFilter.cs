using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Cells;

/// <summary>A linear map from a line of samples to a line of a cell, for use down the columns or along the rows.</summary>
internal sealed class CellFilter
{
    public const int MostInputs = 2 * Cell.Size;

    private readonly float[] byOutput;
    private readonly float[] byInput;

    public CellFilter(int outputs, int inputs, Func<int, int, float> weight)
    {
        (Outputs, Inputs) = (outputs, inputs);
        byOutput = [.. Enumerable.Range(0, outputs * inputs).Select(i => weight(i / inputs, i % inputs))];
        byInput = [.. Enumerable.Range(0, outputs * inputs).Select(i => weight(i % outputs, i / outputs))];
    }

    public int Outputs { get; }

    public int Inputs { get; }

    /// <summary>Filters a square window in both directions into one plane of a cell.</summary>
    [SkipLocalsInit]
    public static void Apply(CellFilter along, CellFilter down, ReadOnlySpan<float> window, int stride, Span<float> plane)
    {
        Span<float> lines = stackalloc float[Cell.Size * MostInputs];
        down.Down(window, stride, columns: stride, lines, stride);
        along.Along(lines, stride, down.Outputs, plane, Cell.Size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Down(ReadOnlySpan<float> source, int sourceStride, int columns, Span<float> target, int stride) =>
        MatrixKernel.Multiply(new(byOutput, Outputs, Inputs), new(source, Inputs, columns, sourceStride), target, stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Along(ReadOnlySpan<float> source, int sourceStride, int rows, Span<float> target, int stride) =>
        MatrixKernel.Multiply(new(source, rows, Inputs, sourceStride), new(byInput, Inputs, Outputs), target, stride);
}
