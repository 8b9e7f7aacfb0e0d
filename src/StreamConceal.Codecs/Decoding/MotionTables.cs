using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace StreamConceal.Codecs.Decoding;

/// <summary>A motion vector in quarter samples, as the decoder stores it.</summary>
internal readonly record struct QuarterVector(short X, short Y);

/// <summary>The decoder's motion tables for one reference list of a frame, seen as a grid of 8×8 blocks.</summary>
internal readonly ref struct MotionTables(
    int list, int columns, Span<uint> types, Span<QuarterVector> vectors, Span<sbyte> referenceIndices)
{
    // Bits of mb_type, from libavcodec/mpegutils.h.
    private const uint Whole16x16 = 1 << 3;
    private const uint Interlaced = 1 << 7;
    private const uint Direct = 1 << 8;
    private const uint List0 = 3 << 12;
    private const uint List1 = 3 << 14;

    private readonly Span<uint> types = types;
    private readonly Span<QuarterVector> vectors = vectors;
    private readonly Span<sbyte> referenceIndices = referenceIndices;
    private readonly uint usesList = list == 0 ? List0 : List1;
    private readonly H265MotionTable h265;

    public MotionTables(int list, H265MotionTable table)
        : this(list, 0, [], [], []) => h265 = table;

    /// <summary>The block's reference index in this list, or a negative number if it does not use the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(int x, int y, out QuarterVector vector)
    {
        if (!h265.IsEmpty)
        {
            return h265.Read(list, x, y, out vector);
        }

        int macroblock = MacroblockAt(x, y);
        uint type = types[macroblock];
        if ((type & usesList) == 0)
        {
            vector = default;
            return -1;
        }

        vector = vectors[VectorAt(x, y)];
        int index = referenceIndices[QuadrantAt(macroblock, x, y)];
        if ((type & Interlaced) == 0)
        {
            return index;
        }

        // A field macroblock of an MBAFF frame counts field lines and reference fields.
        vector = vector with { Y = (short)(2 * vector.Y) };
        return index >> 1;
    }

    /// <summary>
    /// Reads the two rows of blocks in a row of macroblocks. Each vector is scaled by the factor of its reference index, or by
    /// the last factor if it has none.
    /// </summary>
    public void ReadRow(int row, ReadOnlySpan<float> scales, Span<Vector2> upper, Span<Vector2> lower)
    {
        for (int x = 0; x < upper.Length; x += 2)
        {
            Vector2 first = upper[x] = Scaled(x, 2 * row, scales);
            bool isWhole = h265.IsEmpty && (types[MacroblockAt(x, 2 * row)] & (Whole16x16 | Direct)) == Whole16x16;
            upper[x + 1] = isWhole ? first : Scaled(x + 1, 2 * row, scales);
            lower[x] = isWhole ? first : Scaled(x, (2 * row) + 1, scales);
            lower[x + 1] = isWhole ? first : Scaled(x + 1, (2 * row) + 1, scales);
        }
    }

    /// <summary>
    /// Whether some block uses a reference index whose bit is set. The rows of a field alternate with those of the other field.
    /// </summary>
    public bool UsesAny(uint indices, int firstRow, bool isField)
    {
        for (int start = firstRow * (columns + 1); start < types.Length; start += (isField ? 2 : 1) * (columns + 1))
        {
            for (int macroblock = start; macroblock < start + columns; macroblock++)
            {
                int shift = !isField && (types[macroblock] & Interlaced) != 0 ? 1 : 0;
                foreach (sbyte index in (types[macroblock] & usesList) == 0 ? [] : referenceIndices.Slice(4 * macroblock, 4))
                {
                    if (index >= 0 && (indices & (1u << (index >> shift))) != 0)
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }

    /// <summary>
    /// Makes a lost macroblock one that moves by <paramref name="vector"/> from reference 0, since H.264's direct
    /// prediction and H.265's temporal candidates read it.
    /// </summary>
    public void Write(int column, int row, QuarterVector vector)
    {
        if (!h265.IsEmpty)
        {
            h265.Write(column, row, vector);
            return;
        }

        int macroblock = MacroblockAt(2 * column, 2 * row);
        types[macroblock] = Whole16x16 | usesList;
        referenceIndices.Slice(4 * macroblock, 4).Clear();
        for (int line = 0; line < 4; line++)
        {
            vectors.Slice(VectorAt(2 * column, 2 * row) + (line * 4 * columns), 4).Fill(vector);
        }
    }

    private static int QuadrantAt(int macroblock, int x, int y) => (4 * macroblock) + (x & 1) + (2 * (y & 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector2 Scaled(int x, int y, ReadOnlySpan<float> scales)
    {
        float scale = scales[(int)Math.Min((uint)Read(x, y, out QuarterVector vector), (uint)scales.Length - 1)];
        return Vector128.ConvertToSingle(Vector128.Create(vector.X, vector.Y, 0, 0)).AsVector2() * scale;
    }

    private int MacroblockAt(int x, int y) => (x >> 1) + ((y >> 1) * (columns + 1));

    private int VectorAt(int x, int y) => (2 * x) + (8 * y * columns);
}
