using System.Numerics;
using StreamConceal.Concealment.Adaptive.Drift;
using StreamConceal.Concealment.Adaptive.Motion;

namespace StreamConceal.Concealment.Adaptive.Healing;

/// <summary>A picture of whole macroblocks whose received part is to be healed. Its holes are still open.</summary>
internal readonly record struct Patient(Sight Sight, ReferencePicture Previous)
{
    /// <summary>Whether it is shown after all that were decoded before it.</summary>
    public required bool IsAnchor { get; init; }

    /// <summary>Tells an <see cref="IHealingTutor"/> which frame this is.</summary>
    public long Timestamp { get; init; }

    public DriftMap Drift => Sight.Drift;

    public Vector2 VectorOf(int x, int y) => Sight.Motion.Row(y)[x];

    /// <summary>From a block to its content in the previous picture, within H.264's range; zero if not known.</summary>
    public Vector2 DisplacementOf(int x, int y) => VectorOf(x, y).IsKnown()
        ? Vector2.ClampNative(Previous.Distance * VectorOf(x, y), new Vector2(-2048), new Vector2(2048))
        : default;
}
