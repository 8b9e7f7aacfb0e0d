namespace StreamConceal.Concealment;

/// <summary>Says which 16×16 macroblocks of a picture are lost.</summary>
public sealed class DamageMap
{
    /// <summary>Width and height of a macroblock in luma samples.</summary>
    public const int BlockSize = 16;

    private readonly bool[] lost;

    /// <summary>Makes a map of macroblocks, none of them lost.</summary>
    public DamageMap(int columns, int rows)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rows);
        Columns = columns;
        Rows = rows;
        lost = new bool[checked(columns * rows)];
    }

    /// <summary>Macroblocks in a row.</summary>
    public int Columns { get; }

    /// <summary>Rows of macroblocks.</summary>
    public int Rows { get; }

    /// <summary>How many macroblocks are lost.</summary>
    public int LostCount => Lost.Count(true);

    /// <summary>One flag for each macroblock, row by row.</summary>
    public Span<bool> Lost => lost;

    /// <summary>Whether the macroblock is lost.</summary>
    public bool this[int column, int row]
    {
        get => lost[IndexOf(column, row)];
        set => lost[IndexOf(column, row)] = value;
    }

    /// <summary>Makes a map that covers a picture of this size in luma samples.</summary>
    public static DamageMap ForPicture(int width, int height) => new(BlocksIn(width), BlocksIn(height));

    internal static int BlocksIn(int samples) => (samples + BlockSize - 1) / BlockSize;

    internal Span<bool> Row(int row) => lost.AsSpan(row * Columns, Columns);

    private int IndexOf(int column, int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Columns, nameof(column));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));
        return (row * Columns) + column;
    }
}
