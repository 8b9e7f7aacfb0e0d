using System.Globalization;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Concealment.Paper;
using StreamConceal.Evaluation.Blocks;
using StreamConceal.Testing;

namespace StreamConceal.Benchmarks.Kernels;

/// <summary>Holds the kernels against their plain references, the processor's peak and OpenCV.</summary>
internal static class KernelFigures
{
    private const int Width = 352;
    private const int Height = 288;
    private const int VectorGainAt256Bits = 8;

    public static IEnumerable<Figure> Measure(Bench bench)
    {
        byte[] luma = bench.Footage.Luma(Width, Height, frames: 2);
        KernelBenchmarks.Input = (
            new Plane(luma, Width, Height, Width),
            new Plane(luma.AsMemory(Width * Height), Width, Height, Width),
            new BlockLosses(LossPattern.Grid, 0, Width, Height).Next());

        // One benchmark lasts about a second, which a slow spell of the machine can cover whole.
        Dictionary<(string Method, int Bits), double> times = Enumerable.Range(0, bench.Runs).SelectMany(_ => RunBenchmarks())
            .GroupBy(time => time.Key, time => time.Value).ToDictionary(rounds => rounds.Key, rounds => rounds.Min());

        double refinement = times[(nameof(KernelBenchmarks.Refinement), (int)Processor.Widest)];
        double perMicrosecond = PeakArithmetic.Operations / times[(nameof(PeakArithmetic.MultiplyAdd), 0)];
        double bound = RefinementOperations() / perMicrosecond, openCv = OpenCvMicroseconds();
        yield return Figure.AtMost(
            "the paper's refinement of a block ÷ its arithmetic bound",
            refinement / bound,
            2,
            "×",
            $"{refinement:F0} µs ÷ {bound:F0} µs at {perMicrosecond / 1000:F0} GFLOP/s");
        yield return Figure.AtLeast(
            "OpenCV's `xphoto` FSR (fast) on the same blocks ÷ the refinement",
            openCv / refinement,
            10,
            "×",
            $"{openCv:F0} µs ÷ {refinement:F0} µs");

        (string, string)[] kernels =
            [(nameof(KernelBenchmarks.Search), "DMVE search"), (nameof(KernelBenchmarks.Refinement), "refinement")];
        foreach ((string method, string name) in kernels)
        {
            foreach (int bits in KernelBenchmarks.Widths.Skip(1))
            {
                (double plain, double vector) = (times[(method, 0)], times[(method, bits)]);
                (string measure, string detail) = ($"{name}: plain ÷ {bits}-bit vectors", $"{plain:F0} µs ÷ {vector:F0} µs");
                yield return bits == 256
                    ? Figure.AtLeast(measure, plain / vector, VectorGainAt256Bits, "×", detail)
                    : Figure.Plain(measure, plain / vector, "×", detail);
            }
        }
    }

    /// <summary>
    /// Each iteration visits half the spectrum. A bin takes 12 operations for the update, 3 for its energy and 1 for
    /// the maximum. The one complex transform of n points takes 5·n·log2(n).
    /// </summary>
    private static double RefinementOperations()
    {
        const int Size = 3 * DamageMap.BlockSize;
        return (new PaperParameters().Iterations * ((Size / 2) + 1) * Size * 16) + (5 * Size * Size * Math.Log2(Size * Size));
    }

    /// <summary>The least time of each benchmark, in microseconds. Among many short iterations, some run undisturbed.</summary>
    private static Dictionary<(string Method, int Bits), double> RunBenchmarks()
    {
        using TempFolder folder = new();
        Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithUnrollFactor(1)
            .WithInvocationCount(1).WithWarmupCount(50).WithIterationCount(400).WithGcForce(false);
        IConfig config =
            ManualConfig.CreateEmpty().AddJob(job).AddLogger(NullLogger.Instance).WithArtifactsPath(folder["results"]);
        IEnumerable<BenchmarkReport> reports =
            BenchmarkRunner.Run([typeof(PeakArithmetic), typeof(KernelBenchmarks)], config)
                .SelectMany(summary => summary.Reports);
        return reports.ToDictionary(
            report => (
                report.BenchmarkCase.Descriptor.WorkloadMethod.Name,
                (int?)report.BenchmarkCase.Parameters[nameof(KernelBenchmarks.Bits)] ?? 0),
            report => report.ResultStatistics!.Min / 1000);
    }

    private static double OpenCvMicroseconds()
    {
        using TempFolder folder = new();
        (_, Plane picture, DamageMap damage) = KernelBenchmarks.Input;
        File.WriteAllBytes(folder["picture"], picture.Samples.Span);
        File.WriteAllBytes(
            folder["known"], [.. Enumerable.Range(0, Width * Height).Select(i => (byte)(IsLost(i % Width, i / Width) ? 0 : 1))]);

        // Debian's OpenCV belongs to Debian's Python, whichever comes first on the path.
        string seconds = ChildProcess
            .Run(
                "/usr/bin/python3",
                Path.Combine(AppContext.BaseDirectory, "Kernels", "opencv_fsr.py"),
                folder["picture"],
                folder["known"],
                Width)
            .EnsureSuccess().OutputText;
        return double.Parse(seconds, CultureInfo.InvariantCulture) * 1e6 / damage.LostCount;

        bool IsLost(int x, int y) => damage[x / DamageMap.BlockSize, y / DamageMap.BlockSize];
    }
}
