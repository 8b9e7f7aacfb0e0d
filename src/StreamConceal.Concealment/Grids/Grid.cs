using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Grids;

/// <summary>A table of values, row by row, that keeps its memory from picture to picture.</summary>
internal sealed class Grid<T>
    where T : struct
{
    /// <summary>Fields use half a table in turn with the whole. Far less means that the picture has shrunk.</summary>
    private const int MostSlack = 3;

    private T[] cells = [];

    public int Columns { get; private set; }

    public int Rows { get; private set; }

    public Span<T> Cells => cells.AsSpan(0, Columns * Rows);

    public ref T this[int x, int y] => ref cells[(y * Columns) + x];

    public Span<T> Row(int y) => cells.AsSpan(y * Columns, Columns);

    public bool Contains(int x, int y) => (uint)x < (uint)Columns && (uint)y < (uint)Rows;

    /// <summary>The cell nearest to a position that may lie outside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly T Nearest(int x, int y)
    {
        (x, y) = Inside(x, y);
        return ref this[x, y];
    }

    /// <summary>Where that cell is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int X, int Y) Inside(int x, int y) => (Math.Max(0, Math.Min(x, Columns - 1)), Math.Max(0, Math.Min(y, Rows - 1)));

    public void CopyFrom(Grid<T> other)
    {
        Resize(other.Columns, other.Rows);
        other.Cells.CopyTo(Cells);
    }

    /// <summary>Sets the size. The values are then undefined.</summary>
    public void Resize(int columns, int rows)
    {
        (Columns, Rows) = (columns, rows);
        int count = columns * rows;
        cells = cells.Length >= count && cells.Length <= MostSlack * count ? cells : new T[count];
    }
}
