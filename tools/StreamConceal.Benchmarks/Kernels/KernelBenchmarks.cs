using System.Drawing;
using BenchmarkDotNet.Attributes;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Concealment.Paper;

namespace StreamConceal.Benchmarks.Kernels;

/// <summary>
/// The paper's two costly steps, on the 25 blocks that it loses from a CIF frame. Times are for one block's luma.
/// </summary>
public class KernelBenchmarks
{
    public const int Blocks = 25;

    private readonly Hole hole = new();
    private readonly List<(int Column, int Row)> blocks = [];
    private SpatialRefiner refiner;
    private TemporalEstimator estimator;
    private Plane scratch;

    public static IEnumerable<int> Widths =>
        Enum.GetValues<VectorWidth>().Where(width => width <= Processor.Widest).Select(width => (int)width);

    [ParamsSource(nameof(Widths))]
    public int Bits { get; set; }

    /// <summary>Set before the run, which stays in this process.</summary>
    internal static (Plane Previous, Plane Current, DamageMap Damage) Input { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        refiner = new SpatialRefiner(new PaperParameters(), DamageMap.BlockSize, (VectorWidth)Bits);
        estimator = new TemporalEstimator(new PaperParameters(), (VectorWidth)Bits);
        scratch = Plane.Allocate(Input.Current.Width, Input.Current.Height);
        hole.Reset(Input.Damage);
        while (hole.TryTakeNext(out (int Column, int Row) block))
        {
            blocks.Add(block);
        }
    }

    [Benchmark(OperationsPerInvoke = Blocks)]
    public void Refinement()
    {
        const float Mu = 0.1f;
        Input.Current.CopyTo(scratch);
        foreach ((int column, int row) in blocks)
        {
            refiner.Refine(scratch, hole, column, row, Mu);
        }
    }

    [Benchmark(OperationsPerInvoke = Blocks)]
    public Size Search()
    {
        Size sum = default;
        foreach ((int column, int row) in blocks)
        {
            sum += estimator.Estimate(Input.Current, Input.Previous, hole, column, row);
        }

        return sum;
    }
}
