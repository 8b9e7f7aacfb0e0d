using System.Numerics;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>What a pass carries from one frame to the next.</summary>
internal sealed class CarriedError
{
    /// <summary>The error that it has found in the latest frame. Undefined while <see cref="HasError"/> is false.</summary>
    public FloatPlanes Error { get; } = new();

    public bool HasError { get; set; }

    /// <summary>The level of the error that it expects to have missed there, in each band.</summary>
    public Grid<Vector4> Uncertainties { get; } = new();

    /// <summary>Starts at a frame in which the pass finds nothing.</summary>
    public void StartAt(FrameRecord frame)
    {
        Error.Resize(frame.Columns, frame.Rows);
        Uncertainties.CopyFrom(frame.Uncertainties);
        HasError = false;
    }
}
