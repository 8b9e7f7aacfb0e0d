using System.Numerics;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;

namespace StreamConceal.Concealment.Restoration.Model;

/// <summary>A cell as it stands before a network's verdict is carried out.</summary>
internal sealed class Case
{
    private Cell samples;

    public int X { get; set; }

    public int Y { get; set; }

    /// <summary>With the carried error taken off.</summary>
    public ref Cell Samples => ref samples;

    public CellSpectra Clues { get; } = new();

    /// <summary>Of the clues with each other.</summary>
    public float[] Products { get; } = new float[CellSpectra.Bands * CellSpectra.Count * CellSpectra.Count];
}

/// <summary>
/// Watches the networks at work, to train them. Each sees the results of its own earlier verdicts, so it can learn only from
/// cases that arise while it runs.
/// </summary>
internal interface ITutor
{
    /// <summary>The arguments are valid only during the call, which comes on any of the restorer's threads.</summary>
    void Observe(Pass pass, FrameRecord frame, Case cell, ReadOnlySpan<float> features, Vector4 doubt);
}
