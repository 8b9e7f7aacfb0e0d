using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Cells;

/// <summary>A <see cref="Picture"/> of whole macroblocks, as cells. Its memory is looked up once, not for each cell.</summary>
internal readonly ref struct BytePlanes(Picture picture) : ICellPlanes
{
    private readonly Samples<byte> luma = Of(picture.Luma);
    private readonly Samples<byte> cb = Of(picture.Cb);
    private readonly Samples<byte> cr = Of(picture.Cr);

    public void Fetch(int plane, int left, int top, int columns, int rows, scoped Span<float> window, int stride)
    {
        ref readonly Samples<byte> samples = ref plane == 0 ? ref luma : ref plane == 1 ? ref cb : ref cr;
        WindowKernel.Run(Processor.Widest, samples, left, top, columns, rows, window, stride);
    }

    public void Read(int x, int y, out Cell cell)
    {
        const int Half = Cell.Size / 2;
        Unsafe.SkipInit(out cell);
        Span<Vector4> quads = MemoryMarshal.Cast<float, Vector4>((Span<float>)cell);
        for (int row = 0, at = Cell.Size * ((y * luma.Stride) + x); row < Cell.Size; row++, at += luma.Stride)
        {
            Widen(MemoryMarshal.Read<ulong>(luma.Values.Slice(at, Cell.Size)), quads, row);
        }

        for (int row = 0; row < Half; row++)
        {
            ulong left = MemoryMarshal.Read<uint>(cb.Values.Slice((((y * Half) + row) * cb.Stride) + (x * Half), Half));
            ulong right = MemoryMarshal.Read<uint>(cr.Values.Slice((((y * Half) + row) * cr.Stride) + (x * Half), Half));
            Widen(left | (right << 32), quads, Cell.Size + row);
        }
    }

    /// <summary>Rounds a cell, whose samples must lie in the range of a byte, into the picture.</summary>
    public void Write(int x, int y, in Cell cell)
    {
        const int Half = Cell.Size / 2;
        ReadOnlySpan<Vector4> quads = Cell.Quads(cell);
        for (int row = 0; row < Cell.Size; row++)
        {
            MemoryMarshal.Write(luma.Values[((((y * Cell.Size) + row) * luma.Stride) + (x * Cell.Size))..], Round(quads, row));
        }

        for (int row = 0; row < Half; row++)
        {
            ulong both = Round(quads, Cell.Size + row);
            MemoryMarshal.Write(cb.Values[((((y * Half) + row) * cb.Stride) + (x * Half))..], (uint)both);
            MemoryMarshal.Write(cr.Values[((((y * Half) + row) * cr.Stride) + (x * Half))..], (uint)(both >> 32));
        }
    }

    /// <summary>For each cell of a row: the mean and the mean square of its luma less that of its twin.</summary>
    public void Minus(in BytePlanes other, int y, Span<Vector2> moments) => StripKernel.Run(
        Processor.Widest, From(luma, 0, Cell.Size * y), luma.Stride, From(other.luma, 0, Cell.Size * y), other.luma.Stride,
        moments);

    public void CopyTo(in BytePlanes target, int x, int y)
    {
        Copy<ulong>(luma, target.luma, x, y);
        Copy<uint>(cb, target.cb, x, y);
        Copy<uint>(cr, target.cr, x, y);
    }

    /// <summary>Copies a square whose rows are as long as <typeparamref name="TRow"/>.</summary>
    private static void Copy<TRow>(in Samples<byte> source, in Samples<byte> target, int x, int y)
        where TRow : struct
    {
        int size = Unsafe.SizeOf<TRow>();
        Span<byte> from = From(source, size * x, size * y), to = From(target, size * x, size * y);
        for (int row = 0; row < size; row++)
        {
            MemoryMarshal.Write(to[(row * target.Stride)..], MemoryMarshal.Read<TRow>(from[(row * source.Stride)..]));
        }
    }

    private static Span<byte> From(in Samples<byte> plane, int left, int top) => plane.Values[((top * plane.Stride) + left)..];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Widen(ulong samples, Span<Vector4> quads, int row)
    {
        Vector128<ushort> words = Vector128.WidenLower(Vector128.CreateScalar(samples).AsByte());
        (Vector128<uint> left, Vector128<uint> right) = Vector128.Widen(words);
        quads[2 * row] = Vector128.ConvertToSingle(left.AsInt32()).AsVector4();
        quads[(2 * row) + 1] = Vector128.ConvertToSingle(right.AsInt32()).AsVector4();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Round(ReadOnlySpan<Vector4> quads, int row)
    {
        Vector128<short> words = Vector128.Narrow(Nearest(quads[2 * row]), Nearest(quads[(2 * row) + 1]));
        return Vector128.Narrow(words, words).AsUInt64().ToScalar();

        static Vector128<int> Nearest(Vector4 quad) => Vector128.ConvertToInt32Native((quad + new Vector4(0.5f)).AsVector128());
    }

    private static Samples<byte> Of(Plane plane) => new(plane.Samples.Span, plane.Width, plane.Height, plane.Stride);
}
