namespace StreamConceal.Concealment.Guidance;

/// <summary>The part of one picture that another shows, in shares of its width and height. It may reach beyond it.</summary>
internal readonly record struct View(float Left, float Top, float Width, float Height)
{
    public static View Whole { get; } = new(0, 0, 1, 1);

    /// <summary>The part of the other picture that the first shows.</summary>
    public View Inverse() => new(-Left / Width, -Top / Height, 1 / Width, 1 / Height);

    public static View Centred(float width, float height) => new((1 - width) / 2, (1 - height) / 2, width, height);

    /// <summary>Which of the other picture's columns and rows lie within the first.</summary>
    public (Range Columns, Range Rows) Inside(int columns, int rows) =>
        (Span(-Left / Width, (1 - Left) / Width, columns), Span(-Top / Height, (1 - Top) / Height, rows));

    private static Range Span(float from, float to, int count) => new(
        (int)Math.Clamp(MathF.Ceiling((from * count) - 0.25f), 0, count),
        (int)Math.Clamp(MathF.Floor((to * count) + 0.25f), 0, count));
}
