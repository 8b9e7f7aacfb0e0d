using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>Rows of floats that never move. Each starts on a cache line and holds whole vectors of any width.</summary>
internal sealed unsafe class FloatGrid
{
    /// <summary>Floats in a cache line, and in the widest vector.</summary>
    public const int Line = 16;

    private readonly float[] storage;
    private readonly int start;

    public FloatGrid(int rows, int columns)
    {
        Rows = rows;
        Stride = (columns + Line - 1) / Line * Line;
        storage = GC.AllocateArray<float>((rows * Stride) + Line, pinned: true);
        float* first = (float*)Unsafe.AsPointer(ref storage[0]);
        start = (int)((-(nint)first / sizeof(float)) & (Line - 1));
        Origin = first + start;
    }

    public int Rows { get; }

    public int Stride { get; }

    public float* Origin { get; }

    public Span<float> All => storage.AsSpan(start, Rows * Stride);

    public Span<float> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => storage.AsSpan(start + (row * Stride), Stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float* Row(int row) => Origin + (row * Stride);
}
