using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;

namespace StreamConceal.Concealment.Kernels;

/// <summary>What the processor that we run on offers the kernels.</summary>
internal static class Processor
{
    /// <summary>The widest accelerated path. The JIT folds it to a constant.</summary>
    public static VectorWidth Widest =>
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256
        : Vector128.IsHardwareAccelerated ? VectorWidth.Bits128
        : VectorWidth.Plain;

    /// <summary>Names that path for the start-up log.</summary>
    public static string Description => Widest switch
    {
        VectorWidth.Bits512 => "512-bit vectors (AVX-512)",
        VectorWidth.Bits256 => "256-bit vectors (AVX2)",
        VectorWidth.Bits128 => AdvSimd.IsSupported ? "128-bit vectors (NEON)" : "128-bit vectors (SSE)",
        _ => "plain code, without vectors",
    };
}
