using System.Text;
using System.Xml.Linq;
using StreamConceal.Evaluation.Blocks;
using StreamConceal.Evaluation.Reports;

namespace StreamConceal.Evaluation.Tests.Reports;

public class HtmlReportTests
{
    [Theory]
    [InlineData(new[] { 30.0 })]
    [InlineData(new[] { 0.0, 0.0, 0.0 })]
    [InlineData(new[] { -12.5, 0.01, 60.0 })]
    public void Every_point_of_a_chart_lies_inside_it(double[] values)
    {
        XElement svg = XElement.Parse(SvgChart.Draw(new Chart("title", 4, [new Series("ours", values)])));

        string[] points = svg.Element("polyline").Attribute("points").Value.Split(' ');
        Assert.Equal(values.Length, points.Length);
        Assert.All(points.Select(point => Array.ConvertAll(point.Split(','), double.Parse)), point =>
        {
            Assert.InRange(point[0], 0, 640);
            Assert.InRange(point[1], 0, 280);
        });
    }

    [Fact]
    public void A_clips_name_is_shown_as_text()
    {
        using MemoryStream page = new();

        HtmlReport.Write(page, new BlockExperiment(), [new ClipResult("<b>&.mp4", "", [["method"]], [], [], [])]);

        Assert.Contains("<h2>&lt;b&gt;&amp;.mp4</h2>", Encoding.UTF8.GetString(page.ToArray()));
    }

    [Fact]
    public void The_worst_frames_are_not_neighbours()
    {
        Series scores = new("ours", [.. Enumerable.Range(0, 40).Select(frame => (double)Math.Abs(frame - 3))]);

        Assert.Equal([7, 17], WorstFrame.Choose(4, _ => true, scores).Select(frame => frame.Index));
    }
}
