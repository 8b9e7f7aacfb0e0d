namespace StreamConceal.Concealment.Paper;

internal enum BlockState : byte
{
    /// <summary>Not yet concealed, or outside the picture.</summary>
    Unknown,
    Concealed,
    Received,
}

/// <summary>The lost blocks of a picture, handed out from the edge inward, so that each has a known neighbour.</summary>
internal sealed class Hole
{
    private readonly Queue<(int Column, int Row)> rim = new();
    private BlockState[] states = [];
    private bool[] queued = [];
    private int columns;
    private int rows;

    /// <summary>The steps to the four blocks that share an edge with a block.</summary>
    public static (int X, int Y)[] Sides { get; } = [(0, -1), (-1, 0), (1, 0), (0, 1)];

    public BlockState this[int column, int row] => Contains(column, row) ? states[(row * columns) + column] : BlockState.Unknown;

    public void Reset(DamageMap damage)
    {
        (columns, rows) = (damage.Columns, damage.Rows);
        Span<bool> lost = damage.Lost;
        if (states.Length != lost.Length)
        {
            states = new BlockState[lost.Length];
            queued = new bool[lost.Length];
            rim.EnsureCapacity(lost.Length);
        }

        for (int i = 0; i < lost.Length; i++)
        {
            states[i] = lost[i] ? BlockState.Unknown : BlockState.Received;
            queued[i] = !lost[i];
        }

        rim.Clear();
        for (int i = 0; i < lost.Length; i++)
        {
            if (lost[i] && TouchesReceived(i % columns, i / columns))
            {
                Enqueue(i % columns, i / columns);
            }
        }
    }

    public bool TryTakeNext(out (int Column, int Row) block) => rim.TryDequeue(out block);

    public void MarkConcealed(int column, int row)
    {
        states[(row * columns) + column] = BlockState.Concealed;
        foreach ((int x, int y) in Sides)
        {
            Enqueue(column + x, row + y);
        }
    }

    public bool TouchesReceived(int column, int row)
    {
        foreach ((int x, int y) in Sides)
        {
            if (this[column + x, row + y] == BlockState.Received)
            {
                return true;
            }
        }

        return false;
    }

    private bool Contains(int column, int row) => (uint)column < (uint)columns && (uint)row < (uint)rows;

    private void Enqueue(int column, int row)
    {
        if (Contains(column, row) && !queued[(row * columns) + column])
        {
            queued[(row * columns) + column] = true;
            rim.Enqueue((column, row));
        }
    }
}
