using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>A weight of <c>Constant</c> plus <c>Isotropic</c> times ρ[m, n].</summary>
internal readonly record struct Weighting(float Constant, float Isotropic);

/// <summary>The size of a block, and the distance between its rows in the plane and in the projection area.</summary>
internal readonly record struct BlockShape(int Columns, int Rows, int PlaneStride, int AreaStride);

/// <summary>Turns a block of samples into the signal and the weights of a projection area.</summary>
internal static unsafe class WeighingKernel
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(
        VectorWidth width,
        ReadOnlySpan<byte> samples,
        BlockShape shape,
        ReadOnlySpan<float> rho,
        Weighting weighting,
        Span<float> signal,
        Span<float> weights)
    {
        int extent = ((shape.Rows - 1) * shape.AreaStride) + shape.Columns;
        fixed (byte* source = samples[..(((shape.Rows - 1) * shape.PlaneStride) + shape.Columns)])
        fixed (float* decay = rho[..extent], f = signal[..extent], w = weights[..extent])
        {
            int done = width switch
            {
                VectorWidth.Bits512 => Run<Floats512>(source, shape, decay, weighting, f, w),
                VectorWidth.Bits256 => Run<Floats256>(source, shape, decay, weighting, f, w),
                VectorWidth.Bits128 => Run<Floats128>(source, shape, decay, weighting, f, w),
                _ => 0,
            };

            // The plain reference, which also takes the columns that do not fill a vector.
            for (int y = 0; done < shape.Columns && y < shape.Rows; y++)
            {
                for (int x = done, i = (y * shape.AreaStride) + x; x < shape.Columns; x++, i++)
                {
                    f[i] = source[(y * shape.PlaneStride) + x];
                    w[i] = weighting.Constant + (weighting.Isotropic * decay[i]);
                }
            }
        }
    }

    /// <summary>Returns how many columns it has taken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Run<T>(byte* samples, BlockShape shape, float* rho, Weighting weighting, float* signal, float* weights)
        where T : struct, IFloatLanes<T>
    {
        T constant = T.Broadcast(weighting.Constant), isotropic = T.Broadcast(weighting.Isotropic);
        int x = 0;
        for (; x + T.Count <= shape.Columns; x += T.Count)
        {
            byte* source = samples + x;
            for (nint y = 0, i = x; y < shape.Rows; y++, i += shape.AreaStride, source += shape.PlaneStride)
            {
                T.Store(signal + i, T.Widen(source));
                T.Store(weights + i, constant + (isotropic * T.Load(rho + i)));
            }
        }

        return x;
    }
}
