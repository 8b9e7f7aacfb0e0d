using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Adaptive;

/// <summary>A damaged picture and the pictures to draw it from.</summary>
internal sealed class Scene
{
    private bool[] lost = [];

    public Picture Picture { get; private set; }

    public ReferencePicture? Previous { get; private set; }

    public ReferencePicture? Next { get; private set; }

    /// <summary>Macroblocks in a row.</summary>
    public int Columns { get; private set; }

    public int Rows { get; private set; }

    public int LostCount { get; private set; }

    public bool HasReference { get; private set; }

    /// <summary>The picture that received samples are matched against.</summary>
    public Picture Reference { get; private set; }

    /// <summary>Frames back to <see cref="Reference"/>: a vector times this is a displacement into it.</summary>
    public int Distance { get; private set; }

    /// <inheritdoc cref="ConcealmentContext.IsInterlaced"/>
    public bool IsInterlaced { get; set; }

    public bool HasReceived => LostCount < Columns * Rows;

    public void Set(Picture picture, DamageMap damage, ReferencePicture? previous, ReferencePicture? next)
    {
        (Picture, Previous, Next) = (picture, previous, next);
        (Columns, Rows, LostCount) = (damage.Columns, damage.Rows, damage.LostCount);
        HasReference = previous is not null || next is not null;
        Reference = (previous ?? next).GetValueOrDefault().Picture;
        Distance = previous?.Distance ?? -next.GetValueOrDefault().Distance;
        lost = lost.Length >= damage.Lost.Length ? lost : new bool[damage.Lost.Length];
        damage.Lost.CopyTo(lost);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsReceived(int column, int row) => Contains(column, row) && !lost[(row * Columns) + column];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsLost(int column, int row) => Contains(column, row) && lost[(row * Columns) + column];

    /// <summary>Whether the macroblock is lost and shares an edge with a received one.</summary>
    public bool IsOnRim(int column, int row) => IsLost(column, row)
        && (IsReceived(column, row - 1) || IsReceived(column, row + 1)
            || IsReceived(column - 1, row) || IsReceived(column + 1, row));

    /// <summary>Whether any of these rows of macroblocks has a lost one. Rows outside the picture have none.</summary>
    public bool HasLossIn(int firstRow, int lastRow) =>
        lost.AsSpan()[(Math.Clamp(firstRow, 0, Rows) * Columns)..(Math.Clamp(lastRow + 1, 0, Rows) * Columns)].Contains(true);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Contains(int column, int row) => (uint)column < (uint)Columns && (uint)row < (uint)Rows;
}
