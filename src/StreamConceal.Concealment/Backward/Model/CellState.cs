using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Backward.Model;

/// <summary>A cell as it stands before a network's correction is applied.</summary>
internal sealed class CellState
{
    private Cell samples;

    public int X { get; set; }

    public int Y { get; set; }

    /// <summary>With the carried error taken off.</summary>
    public ref Cell Samples => ref samples;

    public CellSpectra Terms { get; } = new();

    /// <summary>Of the error terms with each other.</summary>
    public float[] Products { get; } = new float[CellSpectra.Bands * CellSpectra.Count * CellSpectra.Count];
}
