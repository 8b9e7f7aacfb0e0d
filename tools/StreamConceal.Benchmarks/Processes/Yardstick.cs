using System.Text.Json.Nodes;
using StreamConceal.Testing;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>What the cheapest preset still gains, by an outside scorer that feeds the same lossy packets to FFmpeg.</summary>
internal static class Yardstick
{
    public static IEnumerable<Figure> FastPreset(Bench bench)
    {
        const string Measure = "`--preset fast` on the yardstick: luma PSNR over FFmpeg's";
        const int Target = 3;
        if (bench.Yardstick is null)
        {
            return [new Figure(Measure, "not run: needs `--yardstick`", $"≥ {Target} dB")];
        }

        using TempFolder folder = new();
        using ChildProcess scorer = ChildProcess.Start(
            bench.Yardstick,
            "--command",
            $"'{bench.Product}' repair {{input}} -o {{output}} -y --preset fast",
            "--json",
            folder["rows.json"]);
        scorer.WaitForExit(TimeSpan.FromMinutes(30)).EnsureSuccess();
        JsonArray rows = JsonNode.Parse(File.ReadAllText(folder["rows.json"]))!.AsArray();
        double gain = rows.Average(row => (double)row["product"] - (double)row["ffmpeg"]);
        return [Figure.AtLeast(Measure, gain, Target, " dB", $"{rows.Count} cases")];
    }
}
