using System.Numerics;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Background;

/// <summary>A picture of whole macroblocks whose received part is to be filtered. Its holes are still open.</summary>
internal readonly record struct BackgroundInput(AnnotatedPicture Current, ReferencePicture Previous)
{
    /// <summary>Whether it is shown after all that were decoded before it.</summary>
    public required bool IsAnchor { get; init; }

    /// <summary>Tells an <see cref="IBackgroundTrainingHook"/> which frame this is.</summary>
    public long Timestamp { get; init; }

    public DriftMap Drift => Current.Drift;

    public Vector2 VectorOf(int x, int y) => Current.Motion.Row(y)[x];

    /// <summary>From a block to its content in the previous picture, within H.264's range; zero if not known.</summary>
    public Vector2 DisplacementOf(int x, int y) => VectorOf(x, y).IsKnown()
        ? Vector2.ClampNative(Previous.Distance * VectorOf(x, y), new Vector2(-2048), new Vector2(2048))
        : default;
}
