using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace StreamConceal.Concealment.Kernels;

/// <summary>What the processor that we run on offers the kernels.</summary>
internal static class Processor
{
    /// <summary>The widest accelerated path. The compiler folds it to a constant.</summary>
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

    /// <summary>Patches are taken from left to right, in more rows at once than the processor follows by itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void PrefetchRightOf(byte* sample) => Prefetch(sample + 96);

    /// <summary>Asks for one column of some lines, which may lie outside the samples.</summary>
    public static unsafe void Prefetch(ReadOnlySpan<byte> samples, int at, int stride, int lines)
    {
        fixed (byte* start = samples)
        {
            for (int line = 0; line < lines; line++, at += stride)
            {
                Prefetch(start + at);
            }
        }
    }

    /// <summary>The address may lie beyond the plane, since a prefetch never faults.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(byte* sample)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(sample);
        }
    }
}
