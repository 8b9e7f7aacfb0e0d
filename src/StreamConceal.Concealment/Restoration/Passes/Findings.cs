using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>What a step does with a cell.</summary>
internal enum Treatment : byte
{
    None,
    PassOn,
    Judge,
}

/// <summary>What the first sweep over a frame finds out. The second needs it from beyond each cell.</summary>
internal sealed class Findings(Backdrop backdrop)
{
    public Backdrop Backdrop { get; } = backdrop;

    /// <summary>The frame, less the carried error.</summary>
    public FloatPlanes Samples { get; } = new();

    public Grid<Treatment> Treatments { get; } = new();

    public Grid<Cell> Changes { get; } = new();

    public Grid<Vector4> CarriedDoubts { get; } = new();

    /// <summary>The levels of the change, the carried error and the detail, and a 1; or nothing, for a cell not judged.</summary>
    public Grid<Vector4> Strengths { get; } = new();

    public AreaSums StrengthSums { get; } = new();

    /// <summary>
    /// Cells that were coded afresh show how much the scene really changes, if they were right before. These are the levels of
    /// their change, of its part that is not flat, and of their detail, each times the weight in W.
    /// </summary>
    public Grid<Vector4> Witnesses { get; } = new();

    public AreaSums WitnessSums { get; } = new();

    public void Resize(int columns, int rows)
    {
        Samples.Resize(columns, rows);
        Treatments.Resize(columns, rows);
        Changes.Resize(columns, rows);
        CarriedDoubts.Resize(columns, rows);
        Strengths.Resize(columns, rows);
        Witnesses.Resize(columns, rows);
    }
}
