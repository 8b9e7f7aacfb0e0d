using StreamConceal.Benchmarks.Processes;

namespace StreamConceal.Benchmarks;

/// <summary>What every group of measurements works with.</summary>
/// <param name="Product">The path of the published <c>streamconceal</c>.</param>
/// <param name="Footage">Makes the feeds.</param>
/// <param name="FixedFootage">Makes those of a fixed camera.</param>
/// <param name="Runs">How often each process runs. The best run counts, since other work can only add time.</param>
internal sealed record Bench(string Product, Footage Footage, Footage FixedFootage, int Runs)
{
    public object[] Repair(string input, params object[] options) => [Product, "repair", input, "-y", .. options];

    /// <summary>FFmpeg only decodes: it reads a file, so it has no RTP to take apart.</summary>
    public static object[] Decode(string input) =>
        ["ffmpeg", "-nostdin", "-v", "error", "-threads", 1, "-i", input, "-f", "null", "-"];

    /// <summary>Runs the commands in turn, round after round, so that a slow spell of the machine hits them alike.</summary>
    public Usage[] Compare(params object[][] commands) => Compare([.. commands.Select(command => (command, 1))]);

    /// <summary>
    /// A short command's best run would catch a quiet second that a long one cannot, so it takes its turn several times
    /// in a row, and their mean counts as one run.
    /// </summary>
    public Usage[] Compare((object[] Command, int Times)[] sides)
    {
        Usage[][] rounds =
            [.. Enumerable.Range(0, Runs).Select(_ => sides.Select(side => Usage.MeanOf(side.Command, side.Times)).ToArray())];
        return [.. sides.Select((_, index) => rounds.Select(round => round[index]).MinBy(usage => usage.CpuSeconds))];
    }
}
