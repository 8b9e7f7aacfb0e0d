using System.Net;
using System.Text;
using static System.FormattableString;

namespace StreamConceal.Evaluation.Reports;

/// <summary>Draws a <see cref="Chart"/> as inline SVG, which stays sharp and takes its colours from the page.</summary>
internal static class SvgChart
{
    private const int Width = 640;
    private const int Height = 280;
    private const int Left = 44;
    private const int Right = Width - 16;
    private const int Top = 24;
    private const int Bottom = Height - 40;

    public static string Draw(Chart chart)
    {
        double[] values = [.. chart.Series.SelectMany(series => series.Values)];
        double levelStep = Step(Math.Max(1, values.Max() - values.Min()));
        double low = Math.Floor(values.Min() / levelStep) * levelStep;
        double high = Math.Max(low + levelStep, Math.Ceiling(values.Max() / levelStep) * levelStep);
        int lastFrame = chart.FirstFrame + chart.Series[0].Values.Count - 1;

        StringBuilder svg =
            new($"<svg viewBox=\"0 0 {Width} {Height}\" role=\"img\" aria-label=\"{WebUtility.HtmlEncode(chart.Title)}\">");
        for (int step = 0; step <= Math.Round((high - low) / levelStep); step++)
        {
            double level = Math.Round(low + (step * levelStep), 3) + 0.0;
            string kind = level == 0 ? "zero" : "grid";
            svg.Append(Invariant($"<path class=\"{kind}\" d=\"M{Left} {Y(level):F1}H{Right}\"/>"));
            svg.Append(Label(Left - 6, Y(level) + 4, "end", Invariant($"{level}")));
        }

        for (int frame = 0; frame <= lastFrame; frame += (int)Math.Max(1, Step(Math.Max(1, lastFrame))))
        {
            svg.Append(Label(X(frame), Bottom + 18, "middle", Invariant($"{frame}")));
        }

        svg.Append(Label(Left - 6, Top - 12, "end", "dB")).Append(Label((Left + Right) / 2.0, Height - 4, "middle", "frame"));
        foreach ((int index, Series series) in chart.Series.Index())
        {
            IEnumerable<string> points =
                series.Values.Select((value, i) => Invariant($"{X(chart.FirstFrame + i):F1},{Y(value):F1}"));
            svg.Append(Invariant($"<polyline class=\"{ColourClass(chart, index)}\" points=\"{string.Join(' ', points)}\"/>"));
        }

        return svg.Append("</svg>").ToString();

        double X(int frame) => Left + ((Right - Left) * (double)frame / Math.Max(1, lastFrame));

        double Y(double level) => Bottom - ((Bottom - Top) * (level - low) / (high - low));
    }

    /// <summary>Counts from the last series, so that ours has the same colour in every chart.</summary>
    public static string ColourClass(Chart chart, int index) => Invariant($"series{chart.Series.Count - 1 - index}");

    /// <summary>1, 2 or 5 times a power of ten, for at most eight steps in the span.</summary>
    private static double Step(double span)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(span / 8)));
        return unit * Array.Find([1, 2, 5, 10], factor => span <= 8 * factor * unit);
    }

    private static string Label(double x, double y, string anchor, string text) =>
        Invariant($"<text x=\"{x:F1}\" y=\"{y:F1}\" text-anchor=\"{anchor}\">{text}</text>");
}
