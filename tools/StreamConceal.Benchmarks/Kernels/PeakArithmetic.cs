using System.Runtime.CompilerServices;
using BenchmarkDotNet.Attributes;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Benchmarks.Kernels;

/// <summary>
/// The most floating-point operations that one core does: independent multiply-adds in registers, at the widest width.
/// </summary>
public class PeakArithmetic
{
    private const int Chains = 12;
    private const int Steps = 500_000;

    /// <summary>Floating-point operations in one call, counting a multiply-add as two.</summary>
    public static double Operations => 2.0 * Chains * Steps * Math.Max(128, (int)Processor.Widest) / 32;

    /// <summary>A property, so that the JIT cannot fold the loop away.</summary>
    public float Seed { get; set; } = 1e-6f;

    [Benchmark]
    public float MultiplyAdd() => Processor.Widest switch
    {
        VectorWidth.Bits512 => Run<Floats512>(Seed),
        VectorWidth.Bits256 => Run<Floats256>(Seed),
        _ => Run<Floats128>(Seed),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float Run<T>(float seed)
        where T : struct, IFloatLanes<T>
    {
        T x = T.Broadcast(seed);
        T a = x + x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x;
        T g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
        for (int step = 0; step < Steps; step++)
        {
            (a, b, c) = (T.MultiplyAdd(x, x, a), T.MultiplyAdd(x, x, b), T.MultiplyAdd(x, x, c));
            (d, e, f) = (T.MultiplyAdd(x, x, d), T.MultiplyAdd(x, x, e), T.MultiplyAdd(x, x, f));
            (g, h, i) = (T.MultiplyAdd(x, x, g), T.MultiplyAdd(x, x, h), T.MultiplyAdd(x, x, i));
            (j, k, l) = (T.MultiplyAdd(x, x, j), T.MultiplyAdd(x, x, k), T.MultiplyAdd(x, x, l));
        }

        return T.Largest(a + b + c + d + e + f + g + h + i + j + k + l);
    }
}
