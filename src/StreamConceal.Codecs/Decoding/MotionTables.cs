using System.Runtime.CompilerServices;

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

    /// <summary>A bit for each reference index in use. The rows of a field alternate with those of the other field.</summary>
    public uint UsedReferences(int firstRow, bool isField)
    {
        uint used = 0;
        for (int start = firstRow * (columns + 1); start < types.Length; start += (isField ? 2 : 1) * (columns + 1))
        {
            for (int macroblock = start; macroblock < start + columns; macroblock++)
            {
                int shift = !isField && (types[macroblock] & Interlaced) != 0 ? 1 : 0;
                foreach (sbyte index in (types[macroblock] & usesList) == 0 ? [] : referenceIndices.Slice(4 * macroblock, 4))
                {
                    used |= index < 0 ? 0 : 1u << (index >> shift);
                }
            }
        }

        return used;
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

    private int MacroblockAt(int x, int y) => (x >> 1) + ((y >> 1) * (columns + 1));

    private int VectorAt(int x, int y) => (2 * x) + (8 * y * columns);
}
