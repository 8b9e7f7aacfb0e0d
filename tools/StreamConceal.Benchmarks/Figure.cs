namespace StreamConceal.Benchmarks;

/// <summary>One row of the table. <c>IsMet</c> is null where there is no target, or nothing was measured.</summary>
internal sealed record Figure(string Measure, string Measured, string Target = "", bool? IsMet = null)
{
    public const string Header = "| measure | measured | target | met |\n|---|---|---|---|";

    public static Figure AtMost(string measure, double value, double limit, string unit, string detail) =>
        new(measure, Describe(value, unit, detail), $"≤ {limit}{unit}", value <= limit);

    public static Figure AtLeast(string measure, double value, double limit, string unit, string detail) =>
        new(measure, Describe(value, unit, detail), $"≥ {limit}{unit}", value >= limit);

    public static Figure Plain(string measure, double value, string unit, string detail) =>
        new(measure, Describe(value, unit, detail));

    public override string ToString() =>
        $"| {Measure} | {Measured} | {Target} | {IsMet switch { true => "yes", false => "**no**", _ => "" }} |";

    private static string Describe(double value, string unit, string detail) =>
        $"{value.ToString(Math.Abs(value) switch { < 10 => "F2", < 100 => "F1", _ => "F0" }, null)}{unit} ({detail})";
}
