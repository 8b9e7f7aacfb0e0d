using System.Text.Json.Nodes;

namespace StreamConceal.Evaluation.Reports;

/// <summary>What an experiment found on one clip, ready for each kind of report.</summary>
/// <param name="Clip">Its name.</param>
/// <param name="Conditions">One line on its size and on the damage done.</param>
/// <param name="Table">The header, then a row for each method, ours last.</param>
/// <param name="Results">The same rows for the JSON report.</param>
/// <param name="Charts">Figures for each frame.</param>
/// <param name="WorstFrames">Empty unless pictures were asked for.</param>
internal sealed record ClipResult(
    string Clip,
    string Conditions,
    IReadOnlyList<string[]> Table,
    IReadOnlyList<JsonObject> Results,
    IReadOnlyList<Chart> Charts,
    IReadOnlyList<WorstFrame> WorstFrames);

/// <summary>Values in dB over frames. The last series is ours.</summary>
internal sealed record Chart(string Title, int FirstFrame, IReadOnlyList<Series> Series);

internal sealed record Series(string Name, IReadOnlyList<double> Values)
{
    /// <summary>How far this series lies above <paramref name="baseline"/> in each frame.</summary>
    public Series Over(Series baseline) => new($"{Name} over {baseline.Name}", [.. Values.Zip(baseline.Values, (a, b) => a - b)]);
}
