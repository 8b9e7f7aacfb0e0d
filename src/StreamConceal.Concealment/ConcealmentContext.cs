namespace StreamConceal.Concealment;

/// <summary>What is known around a damaged picture. Every part is optional, and each one improves the result.</summary>
public readonly record struct ConcealmentContext
{
    /// <summary>The nearest picture before it. With no picture at all, holes are filled from their surroundings.</summary>
    public ReferencePicture? Previous { get; init; }

    /// <summary>The nearest picture after it, if that is decoded already, as for a B-frame.</summary>
    public ReferencePicture? Next { get; init; }

    /// <summary>The motion of its received blocks. The motion chosen for the lost ones is written here.</summary>
    public MotionField? Motion { get; init; }

    /// <summary>The latest motion known from before it.</summary>
    public MotionHint? EarlierMotion { get; init; }

    /// <summary>The motion of a picture that follows it in decoding order.</summary>
    public MotionHint? LaterMotion { get; init; }
}
