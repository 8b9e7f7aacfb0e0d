using static System.Net.WebUtility;

namespace StreamConceal.Evaluation.Reports;

/// <summary>The results for people: one page that holds its own style, charts and pictures.</summary>
internal static class HtmlReport
{
    public static void Write(Stream output, IExperiment experiment, IEnumerable<ClipResult> clips)
    {
        using StreamReader style = new(typeof(HtmlReport).Assembly.GetManifestResourceStream(typeof(HtmlReport), "report.css")!);
        using StreamWriter html = new(output, leaveOpen: true);
        html.WriteLine($"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>StreamConceal evaluation</title>
            <link rel="icon" href="data:,">
            <style>{style.ReadToEnd()}</style>
            </head>
            <body onkeydown="if (event.key === 'Escape') document.activeElement.blur()">
            <h1>StreamConceal evaluation</h1>
            <p class="note">{HtmlEncode(experiment.Description)}</p>
            """);
        foreach (ClipResult clip in clips)
        {
            html.WriteLine($"<section><h2>{HtmlEncode(clip.Clip)}</h2><p class=\"note\">{HtmlEncode(clip.Conditions)}</p>");
            WriteTable(html, clip.Table);
            WriteCharts(html, clip.Charts);
            foreach (WorstFrame frame in clip.WorstFrames)
            {
                WriteFrame(html, frame);
            }

            html.WriteLine("</section>");
        }

        html.WriteLine("</body></html>");
    }

    private static void WriteTable(StreamWriter html, IReadOnlyList<string[]> table)
    {
        html.WriteLine($"<div class=\"scroll\"><table><thead>{Row(table[0], "th")}</thead>");
        html.WriteLine($"<tbody>{string.Concat(table.Skip(1).Select(row => Row(row, "td")))}</tbody></table></div>");

        static string Row(string[] cells, string tag) =>
            $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{HtmlEncode(cell)}</{tag}>"))}</tr>";
    }

    private static void WriteCharts(StreamWriter html, IEnumerable<Chart> charts)
    {
        html.WriteLine("<div class=\"charts\">");
        foreach (Chart chart in charts)
        {
            IEnumerable<string> legend = chart.Series.Select(
                (series, index) => $"<span class=\"{SvgChart.ColourClass(chart, index)}\">{HtmlEncode(series.Name)}</span>");
            html.WriteLine($"<figure><h3>{HtmlEncode(chart.Title)}</h3>{SvgChart.Draw(chart)}");
            html.WriteLine($"<figcaption class=\"legend\">{string.Join(' ', legend)}</figcaption></figure>");
        }

        html.WriteLine("</div>");
    }

    private static void WriteFrame(StreamWriter html, WorstFrame frame)
    {
        html.WriteLine($"<h3>Frame {frame.Index}, among the worst for {HtmlEncode(frame.Method)}");
        html.WriteLine(
            "<small>Click a picture to enlarge it, and press Tab for the next or Esc to close it."
            + "</small></h3><div class=\"stills\">");
        foreach (Still still in frame.Stills)
        {
            string caption = HtmlEncode(still.Caption), png = Convert.ToBase64String(still.Png);
            html.Write($"<figure tabindex=\"0\"><img alt=\"{caption}\" src=\"data:image/png;base64,{png}\">");
            html.WriteLine($"<figcaption>{caption}</figcaption></figure>");
        }

        html.WriteLine("</div>");
    }
}
