namespace StreamConceal.Concealment;

/// <summary>The motion of another picture. Times are in frame intervals from the damaged picture; earlier is negative.</summary>
/// <param name="Field">The other picture's motion.</param>
/// <param name="Time">When that picture is shown.</param>
/// <param name="MeasuredAt">The middle of the span of time that its vectors cross.</param>
public readonly record struct MotionHint(MotionField Field, int Time, float MeasuredAt)
{
    /// <summary>For a picture that is predicted from the one just before it.</summary>
    public MotionHint(MotionField field, int time)
        : this(field, time, time - 0.5f)
    {
    }
}
