using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Backward.Cells;

/// <summary>
/// Eight cells under the orthonormal cosine transform, with the coefficients sorted into bands. The squared error of any
/// mix of them is then a sum over the bands, and follows from the products within each.
/// </summary>
internal sealed class CellSpectra
{
    public const int Count = 8;
    public const int Bands = 4;

    private const int Half = Cell.Size / 2;
    private const int Line = Count * Cell.Size;
    private const int ChromaStart = Cell.Size * Line;

    private static readonly CellFilter Luma = new(Cell.Size, Cell.Size, (u, x) => Cosine(u, x, Cell.Size));
    private static readonly CellFilter Chroma = new(Half, Half, (u, x) => Cosine(u, x, Half));
    private static readonly CellFilter ChromaPair = new(Cell.Size, Cell.Size, CosineOfPair);
    private static readonly CellFilter LumaBack = new(Cell.Size, Cell.Size, (x, u) => Cosine(u, x, Cell.Size));
    private static readonly CellFilter ChromaBack = new(Half, Half, (x, u) => Cosine(u, x, Half));
    private static readonly CellFilter ChromaPairBack = new(Cell.Size, Cell.Size, (x, u) => CosineOfPair(u, x));

    /// <summary>The places in a cell, band by band; and where each band starts in that order.</summary>
    private static readonly int[] Order = [.. Enumerable.Range(0, Cell.Length).OrderBy(BandOf)];
    private static readonly int[] Starts =
        [.. Enumerable.Range(0, Bands + 1).Select(band => Order.Count(at => BandOf(at) < band))];

    /// <summary>Before the transform, the same row of all cells in a line. After it, the same coefficient side by side.</summary>
    private readonly float[] values = new float[Count * Cell.Length];

    /// <summary>A basis function of the transform.</summary>
    public static float Cosine(int frequency, int place, int size) =>
        MathF.Sqrt((frequency == 0 ? 1f : 2f) / size) * MathF.Cos(MathF.PI * frequency * (place + 0.5f) / size);

    public void Set(int index, in Cell cell)
    {
        ReadOnlySpan<Row> rows = MemoryMarshal.Cast<float, Row>((ReadOnlySpan<float>)cell);
        Span<Row> lines = MemoryMarshal.Cast<float, Row>(values.AsSpan());
        for (int row = 0; row < rows.Length; row++)
        {
            lines[(row * Count) + index] = rows[row];
        }
    }

    /// <summary>Transforms the cells, which must all have been set anew.</summary>
    [SkipLocalsInit]
    public void Transform()
    {
        Span<float> columns = stackalloc float[Count * Cell.Length], both = stackalloc float[Count * Cell.Length];
        Luma.Down(values, Line, Line, columns, Line);
        Chroma.Down(values.AsSpan(ChromaStart), Line, Line, columns[ChromaStart..], Line);
        Luma.Along(columns, Cell.Size, Cell.Size * Count, both, Cell.Size);
        ChromaPair.Along(columns[ChromaStart..], Cell.Size, Half * Count, both[ChromaStart..], Cell.Size);
        Span<Row> sorted = MemoryMarshal.Cast<float, Row>(values.AsSpan());
        int[] order = Order;
        for (int i = 0; i < order.Length; i++)
        {
            ReadOnlySpan<float> from = both.Slice(((order[i] >> 3) * Line) + (order[i] & 7), Line - Cell.Size + 1);
            ref Row to = ref sorted[i];
            (to[0], to[1], to[2], to[3]) = (from[0], from[8], from[16], from[24]);
            (to[4], to[5], to[6], to[7]) = (from[32], from[40], from[48], from[56]);
        }
    }

    /// <summary>Takes the mean out of a transformed cell.</summary>
    public void DropMean(int index)
    {
        for (int i = 0; i < Starts[1]; i++)
        {
            values[(i * Count) + index] = 0;
        }
    }

    /// <summary>For each band, a table of the inner products of these cells with those of <paramref name="others"/>.</summary>
    public void Products(CellSpectra others, Span<float> products)
    {
        for (int band = 0; band < Bands; band++)
        {
            MatrixKernel.Multiply(Band(band).Transposed, others.Band(band), products[(band * Count * Count)..], Count);
        }
    }

    /// <summary>The sum of the cells as samples, with a weight for each of them in each band.</summary>
    [SkipLocalsInit]
    public void Mix(ReadOnlySpan<float> weights, out Cell mix)
    {
        Unsafe.SkipInit(out mix);
        Span<float> result = mix, columns = stackalloc float[Cell.Length];
        ReadOnlySpan<Vector4> quads = MemoryMarshal.Cast<float, Vector4>(values);
        ReadOnlySpan<Vector4> factors = MemoryMarshal.Cast<float, Vector4>(weights);
        int[] order = Order;
        for (int band = 0; band < Bands; band++)
        {
            (Vector4 first, Vector4 second, int end) = (factors[2 * band], factors[(2 * band) + 1], Starts[band + 1]);
            for (int i = Starts[band]; i < end; i++)
            {
                result[order[i]] = Vector4.Sum((quads[2 * i] * first) + (quads[(2 * i) + 1] * second));
            }
        }

        LumaBack.Down(result, Cell.Size, Cell.Size, columns, Cell.Size);
        ChromaBack.Down(result[Cell.LumaLength..], Cell.Size, Cell.Size, columns[Cell.LumaLength..], Cell.Size);
        LumaBack.Along(columns, Cell.Size, Cell.Size, result, Cell.Size);
        ChromaPairBack.Along(columns[Cell.LumaLength..], Cell.Size, Half, result[Cell.LumaLength..], Cell.Size);
    }

    /// <summary>A coefficient has the same frequency in the picture whichever plane it belongs to.</summary>
    private static int BandOf(int at) =>
        (at < Cell.LumaLength ? (at / Cell.Size) + (at % Cell.Size) : (at / Cell.Size) - Cell.Size + (at % Half)) switch
        {
            0 => 0,
            <= 2 => 1,
            <= 5 => 2,
            _ => 3,
        };

    private static float CosineOfPair(int frequency, int place) =>
        frequency / Half == place / Half ? Cosine(frequency % Half, place % Half, Half) : 0;

    private Matrix Band(int band) => new(values.AsSpan(Starts[band] * Count), Starts[band + 1] - Starts[band], Count);

    [InlineArray(Cell.Size)]
    private struct Row
    {
        private float first;
    }
}
