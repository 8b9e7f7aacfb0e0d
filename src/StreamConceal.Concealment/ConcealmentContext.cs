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

    /// <summary>Whether even and odd lines are fields that were taken at different times.</summary>
    internal bool IsInterlaced { get; init; }

    /// <summary>A second view of the picture.</summary>
    internal IMotionGuide? Guide { get; init; }

    /// <summary>Receives the estimated error of the concealed blocks.</summary>
    internal DriftMap? Drift { get; init; }

    /// <exception cref="ArgumentException">Something here, or the map, has another size than the picture.</exception>
    internal void RequireFit(Picture picture, DamageMap damage)
    {
        ArgumentNullException.ThrowIfNull(damage);
        if (damage.Columns != DamageMap.BlocksIn(picture.Width) || damage.Rows != DamageMap.BlocksIn(picture.Height))
        {
            throw new ArgumentException(
                $"A map of {damage.Columns}x{damage.Rows} blocks does not fit a {picture.Width}x{picture.Height} picture.",
                nameof(damage));
        }

        RequireFit(Previous, picture, "previous");
        RequireFit(Next, picture, "next");
        if (Motion?.Fits(damage) == false || !Fits(EarlierMotion, damage) || !Fits(LaterMotion, damage))
        {
            throw new ArgumentException("A motion field was made for a map of another size, or its time is not a number.");
        }
    }

    private static bool Fits(MotionHint? hint, DamageMap damage) =>
        hint is not { } given || (given.Field?.Fits(damage) == true && float.IsFinite(given.MeasuredAt));

    private static void RequireFit(ReferencePicture? reference, Picture picture, string name)
    {
        if (reference is not (Picture other, int distance))
        {
            return;
        }

        if (!other.HasSizeOf(picture))
        {
            throw new ArgumentException(
                $"The {name} picture is {other.Width}x{other.Height}, not {picture.Width}x{picture.Height}.", name);
        }

        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(distance, name);
    }
}
