using System.Runtime.CompilerServices;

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
        bool usesList = (block.Lists & (1 << list)) != 0 && !block.IsGuessed;
        vector = !usesList ? default : list == 0 ? block.Vector0 : block.Vector1;
        return !usesList ? -1 : list == 0 ? block.Index0 : block.Index1;
    }

    /// <summary>The holes of an intra picture stay without motion, as the encoder had them.</summary>
    public void Write(int column, int row, QuarterVector vector)
    {
        for (int quadrant = 0; quadrant < 4; quadrant++)
        {
            ref H265Motion block = ref At((2 * column) + (quadrant & 1), (2 * row) + (quadrant >> 1));
            (block.Vector0, block.IsGuessed) = (vector, false);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref H265Motion At(int x, int y) =>
        ref blocks[(Math.Min((8 * y) >> sizeBits, rows - 1) * columns) + Math.Min((8 * x) >> sizeBits, columns - 1)];
}
