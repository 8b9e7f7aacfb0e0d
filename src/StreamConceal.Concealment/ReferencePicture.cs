namespace StreamConceal.Concealment;

/// <summary>A whole picture to take samples from.</summary>
/// <param name="Picture">It has the size of the damaged one, and shares no memory with it.</param>
/// <param name="Distance">Frame intervals between the two; at least 1.</param>
public readonly record struct ReferencePicture(Picture Picture, int Distance = 1)
{
    /// <summary>How wrong it may be itself, where that is tracked.</summary>
    internal DriftMap? Drift { get; init; }
}
