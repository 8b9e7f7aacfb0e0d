using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Codecs.Decoding;

/// <summary>The H.265 side of <see cref="MotionTables"/>. The last row and column of macroblocks may reach past it.</summary>
internal readonly ref struct H265MotionTable(Span<H265Motion> blocks, int columns, int sizeBits)
{
    private readonly Span<H265Motion> blocks = blocks;
    private readonly int rows = blocks.Length / columns;

    public bool IsEmpty => blocks.IsEmpty;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(int list, int x, int y, out QuarterVector vector)
    {
        ref H265Motion block = ref At(x, y);
        bool usesList = (block.Lists & (1 << list)) != 0 && block.Lineage != H265Motion.Stopgap;
        vector = !usesList ? default : list == 0 ? block.Vector0 : block.Vector1;
        return !usesList ? -1 : list == 0 ? block.Index0 : block.Index1;
    }

    /// <summary>The holes of an intra picture stay without motion, as the encoder had them.</summary>
    public void Write(int column, int row, QuarterVector vector)
    {
        for (int quadrant = 0; quadrant < 4; quadrant++)
        {
            ref H265Motion block = ref At((2 * column) + (quadrant & 1), (2 * row) + (quadrant >> 1));
            (block.Vector0, block.Lineage) = (vector, H265Motion.Concealed);
        }
    }

    public void ReadLineages(Grid<byte> lineages)
    {
        for (int y = 0; y < lineages.Rows; y++)
        {
            Span<byte> row = lineages.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                row[x] = At(x, y).ReceivedLineage;
            }
        }
    }

    /// <summary>
    /// Takes the error of its lineage, in samples for each frame, off each vector that is still to be read. The distances are
    /// those of each list's references.
    /// </summary>
    public void Subtract(ReadOnlySpan<Vector2> errors, ReadOnlySpan<int> distances0, ReadOnlySpan<int> distances1)
    {
        int step = Math.Max(1, 8 >> sizeBits);
        for (int y = 0; y < rows; y += step)
        {
            for (int x = 0; x < columns; x += step)
            {
                ref H265Motion block = ref blocks[(y * columns) + x];
                if (errors[block.ReceivedLineage] is var error && error != default)
                {
                    block.Vector0 = (block.Lists & 1) == 0 ? default : Less(block.Vector0, error * distances0[block.Index0]);
                    block.Vector1 = (block.Lists & 2) == 0 ? default : Less(block.Vector1, error * distances1[block.Index1]);
                }
            }
        }

        static QuarterVector Less(QuarterVector vector, Vector2 samples) => new(
            short.CreateSaturating(vector.X - MathF.Round(4 * samples.X)),
            short.CreateSaturating(vector.Y - MathF.Round(4 * samples.Y)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref H265Motion At(int x, int y) =>
        ref blocks[(Math.Min((8 * y) >> sizeBits, rows - 1) * columns) + Math.Min((8 * x) >> sizeBits, columns - 1)];
}
