using System.Numerics;
using StreamConceal.Concealment.Backward.Frames;

namespace StreamConceal.Concealment.Backward.Model;

/// <summary>
/// Watches the networks at work, to train them. Each sees the results of its own earlier outputs, so it can learn only from
/// cases that arise while it runs.
/// </summary>
internal interface IBackwardTrainingHook
{
    /// <summary>The arguments are valid only during the call, which comes on any of the corrector's threads.</summary>
    void Observe(Pass pass, FrameRecord frame, CellState cell, ReadOnlySpan<float> features, Vector4 uncertainty);
}
