using System.Globalization;
using StreamConceal.Testing;

namespace StreamConceal.Benchmarks.Processes;

/// <summary>What a whole process took, start-up and all threads included, as the kernel counts it.</summary>
internal readonly record struct Usage(double CpuSeconds, double PeakMegabytes)
{
    public static Usage Of(object[] command)
    {
        using TempFolder folder = new();
        using ChildProcess process = ChildProcess.Start("time", ["-f", "%U %S %M", "-o", folder["usage"], .. command]);
        process.WaitForExit(TimeSpan.FromMinutes(10)).EnsureSuccess();
        double[] fields =
            [.. File.ReadAllText(folder["usage"]).Split(' ').Select(field => double.Parse(field, CultureInfo.InvariantCulture))];
        return new Usage(fields[0] + fields[1], fields[2] * 1024 / 1e6);
    }

    public static Usage MeanOf(object[] command, int times)
    {
        Usage[] runs = [.. Enumerable.Repeat(command, times).Select(Of)];
        return new Usage(runs.Average(run => run.CpuSeconds), runs.Average(run => run.PeakMegabytes));
    }

    /// <summary>The ratio of CPU times, against a limit.</summary>
    public Figure Over(Usage other, string measure, double limit) =>
        Figure.AtMost(measure, CpuSeconds / other.CpuSeconds, limit, "×", $"{CpuSeconds:F2} s ÷ {other.CpuSeconds:F2} s");
}
