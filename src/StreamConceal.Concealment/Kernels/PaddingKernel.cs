using System.Runtime.Intrinsics;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// Copies lines from anywhere in or around a plane, which goes on for ever by repeating its edge. Byte shuffles span
/// 128 bits at most, so wider vectors would gain nothing.
/// </summary>
internal static class PaddingKernel
{
    /// <summary>Of each line, and the stride of the copy.</summary>
    public const int Length = 2 * Half;

    private const int Half = 16;

    public static void Run(
        VectorWidth width, ReadOnlySpan<byte> samples, (int Width, int Height, int Stride) plane, int left, int top, int rows,
        Span<byte> copy)
    {
        if (width == VectorWidth.Plain || plane.Width < Half)
        {
            for (int i = 0; i < rows * Length; i++)
            {
                int x = Math.Clamp(left + (i % Length), 0, plane.Width - 1);
                int y = Math.Clamp(top + (i / Length), 0, plane.Height - 1);
                copy[i] = samples[(y * plane.Stride) + x];
            }

            return;
        }

        (int first, Vector128<byte> firstPicks) = Locate(left, plane.Width);
        (int second, Vector128<byte> secondPicks) = Locate(left + Half, plane.Width);
        for (int y = 0; y < rows; y++)
        {
            int line = Math.Min(Math.Max(top + y, 0), plane.Height - 1) * plane.Stride;
            Span<byte> target = copy.Slice(y * Length, Length);
            Vector128.ShuffleNative(Vector128.Create(samples.Slice(line + first, Half)), firstPicks).CopyTo(target);
            Vector128.ShuffleNative(Vector128.Create(samples.Slice(line + second, Half)), secondPicks).CopyTo(target[Half..]);
        }
    }

    /// <summary>The nearest place where a whole vector lies inside a line, and which of its lanes to take.</summary>
    private static (int Start, Vector128<byte> Picks) Locate(int x, int width)
    {
        int start = Math.Clamp(x, 0, width - Half);
        Vector128<sbyte> picks = Vector128<sbyte>.Indices + Vector128.Create((sbyte)Math.Clamp(x - start, -Half, Half));
        return (start, Vector128.Clamp(picks, default, Vector128.Create((sbyte)(Half - 1))).AsByte());
    }
}
