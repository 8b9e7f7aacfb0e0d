using System.Globalization;
using System.Text.Json.Nodes;

namespace StreamConceal.Evaluation.Reports;

/// <summary>How the reports write numbers.</summary>
internal static class Figures
{
    public const string Absent = "-";

    public static string Decibels(double? value) => value?.ToString("F2", CultureInfo.InvariantCulture) ?? Absent;

    public static string Gain(double? value) => value?.ToString("+0.00;-0.00;0.00", CultureInfo.InvariantCulture) ?? Absent;

    public static string Similarity(double value) => value.ToString("F4", CultureInfo.InvariantCulture);

    public static JsonValue? Json(double? value) => value is { } number ? JsonValue.Create(Math.Round(number, 4)) : null;

    public static JsonArray? Json(Series? series) => series is null ? null : new([.. series.Values.Select(value => Json(value))]);
}
