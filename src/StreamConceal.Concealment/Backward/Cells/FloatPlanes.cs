using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Backward.Cells;

/// <summary>A picture of floats, for what is handed from frame to frame: rounding errors would add up there.</summary>
internal readonly struct FloatPlanes() : ICellPlanes
{
    private readonly Grid<float>[] planes = [new(), new(), new()];

    public Grid<float> this[int plane] => planes[plane];

    /// <summary>Sets the size in cells. The samples are then undefined.</summary>
    public void Resize(int columns, int rows)
    {
        for (int plane = 0; plane < planes.Length; plane++)
        {
            planes[plane].Resize(columns * Cell.SizeOf(plane), rows * Cell.SizeOf(plane));
        }
    }

    public void Fetch(int plane, int left, int top, int columns, int rows, scoped Span<float> window, int stride)
    {
        Grid<float> grid = planes[plane];
        Samples<float> samples = new(grid.Cells, grid.Columns, grid.Rows, grid.Columns);
        WindowKernel.Run(Processor.Widest, samples, left, top, columns, rows, window, stride);
    }

    public void Read(int x, int y, out Cell cell)
    {
        const int Half = Cell.Size / 2;
        Unsafe.SkipInit(out cell);
        Span<Vector4> quads = MemoryMarshal.Cast<float, Vector4>((Span<float>)cell);
        Span<Vector4> luma = Quads(0), cb = Quads(1), cr = Quads(2);
        int cells = planes[0].Columns / Cell.Size;
        for (int row = 0, at = 2 * ((y * Cell.Size * cells) + x); row < Cell.Size; row++, at += 2 * cells)
        {
            (quads[2 * row], quads[(2 * row) + 1]) = (luma[at], luma[at + 1]);
        }

        for (int row = Cell.Size, at = (y * Half * cells) + x; row < Cell.Size + Half; row++, at += cells)
        {
            (quads[2 * row], quads[(2 * row) + 1]) = (cb[at], cr[at]);
        }
    }

    public void Write(int x, int y, in Cell cell)
    {
        const int Half = Cell.Size / 2;
        ReadOnlySpan<Vector4> quads = Cell.Quads(cell);
        Span<Vector4> luma = Quads(0), cb = Quads(1), cr = Quads(2);
        int cells = planes[0].Columns / Cell.Size;
        for (int row = 0, at = 2 * ((y * Cell.Size * cells) + x); row < Cell.Size; row++, at += 2 * cells)
        {
            luma[at] = quads[2 * row];
            luma[at + 1] = quads[(2 * row) + 1];
        }

        for (int row = Cell.Size, at = (y * Half * cells) + x; row < Cell.Size + Half; row++, at += cells)
        {
            cb[at] = quads[2 * row];
            cr[at] = quads[(2 * row) + 1];
        }
    }

    private Span<Vector4> Quads(int plane) => MemoryMarshal.Cast<float, Vector4>(planes[plane].Cells);
}
