using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Background;

/// <summary>What is at one place of the view.</summary>
internal struct CellSamples
{
    public Cell Now;

    /// <summary>In the previous picture.</summary>
    public Cell Before;

    public Cell Background;
}
