using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>A plane of bytes or of floats.</summary>
internal readonly ref struct Samples<T>(Span<T> values, int width, int height, int stride)
    where T : unmanaged, INumber<T>
{
    public Span<T> Values { get; } = values[..(((height - 1) * stride) + width)];

    public int Width { get; } = width;

    public int Height { get; } = height;

    public int Stride { get; } = stride;
}

/// <summary>Copies a rectangle of a plane as floats. Beyond the plane, its edge repeats.</summary>
internal static unsafe class WindowKernel
{
    /// <summary>Takes <paramref name="rows"/> rows of <paramref name="columns"/>, which must be 4, 8 or 16.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run<T>(
        VectorWidth width, in Samples<T> plane, int left, int top, int columns, int rows, Span<float> window, int stride)
        where T : unmanaged, INumber<T>
    {
        fixed (T* source = plane.Values)
        fixed (float* target = window[..(((rows - 1) * stride) + columns)])
        {
            if (width == VectorWidth.Plain || left < 0 || left > plane.Width - columns)
            {
                Plain(source, plane, left, top, columns, rows, target, stride);
            }
            else if (width >= VectorWidth.Bits512 && columns % 16 == 0)
            {
                Run<T, Floats512>(source + left, plane, top, columns, rows, target, stride);
            }
            else if (width >= VectorWidth.Bits256 && columns % 8 == 0)
            {
                Run<T, Floats256>(source + left, plane, top, columns, rows, target, stride);
            }
            else
            {
                Run<T, Floats128>(source + left, plane, top, columns, rows, target, stride);
            }
        }
    }

    private static void Plain<T>(
        T* source, in Samples<T> plane, int left, int top, int columns, int rows, float* target, int stride)
        where T : unmanaged, INumber<T>
    {
        for (int y = 0; y < rows; y++, target += stride)
        {
            T* row = source + (Math.Clamp(top + y, 0, plane.Height - 1) * plane.Stride);
            for (int x = 0; x < columns; x++)
            {
                target[x] = float.CreateTruncating(row[Math.Max(0, Math.Min(left + x, plane.Width - 1))]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Run<T, TLanes>(T* source, in Samples<T> plane, int top, int columns, int rows, float* target, int stride)
        where T : unmanaged, INumber<T>
        where TLanes : struct, IFloatLanes<TLanes>
    {
        for (int y = 0; y < rows; y++, target += stride)
        {
            T* row = source + (Math.Max(0, Math.Min(top + y, plane.Height - 1)) * plane.Stride);
            for (int x = 0; x <= columns - TLanes.Count; x += TLanes.Count)
            {
                TLanes.Store(target + x, typeof(T) == typeof(byte) ? TLanes.Widen((byte*)row + x) : TLanes.Load((float*)row + x));
            }
        }
    }
}
