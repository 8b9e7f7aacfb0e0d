using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>What a pass carries from one frame to the next.</summary>
internal sealed class Trail
{
    /// <summary>The error that it has found in the latest frame. Undefined while <see cref="HasError"/> is false.</summary>
    public FloatPlanes Error { get; } = new();

    public bool HasError { get; set; }

    /// <summary>The level of the error that it expects to have missed there, in each band.</summary>
    public Grid<Vector4> Doubts { get; } = new();

    /// <summary>Starts at a frame in which the pass finds nothing.</summary>
    public void StartAt(FrameRecord frame)
    {
        Error.Resize(frame.Columns, frame.Rows);
        Doubts.CopyFrom(frame.Doubts);
        HasError = false;
    }
}
