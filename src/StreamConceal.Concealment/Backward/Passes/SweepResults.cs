using System.Numerics;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>What a step does with a cell.</summary>
internal enum CellAction : byte
{
    None,
    Propagate,
    Estimate,
}

/// <summary>What the first sweep over a frame finds out. The second needs it from beyond each cell.</summary>
internal sealed class SweepResults(BackgroundModel background)
{
    public BackgroundModel Background { get; } = background;

    /// <summary>The frame, less the carried error.</summary>
    public FloatPlanes Samples { get; } = new();

    public Grid<CellAction> Actions { get; } = new();

    public Grid<Cell> Changes { get; } = new();

    public Grid<Vector4> CarriedUncertainties { get; } = new();

    /// <summary>The levels of the change, the carried error and the detail, for the cells that are estimated.</summary>
    public Grid<Weighted> Strengths { get; } = new();

    public AreaSums<Weighted> StrengthSums { get; } = new();

    /// <summary>
    /// Cells that were coded afresh show how much the scene really changes, if they were right before. These are the levels of
    /// their change, of its part that is not flat, and of their detail.
    /// </summary>
    public Grid<Weighted> IntraChanges { get; } = new();

    public AreaSums<Weighted> IntraChangeSums { get; } = new();

    public void Resize(int columns, int rows)
    {
        Samples.Resize(columns, rows);
        Actions.Resize(columns, rows);
        Changes.Resize(columns, rows);
        CarriedUncertainties.Resize(columns, rows);
        Strengths.Resize(columns, rows);
        IntraChanges.Resize(columns, rows);
    }
}
