using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>A weight of <c>Constant</c> plus <c>Isotropic</c> times ρ[m, n].</summary>
internal readonly record struct Weighting(float Constant, float Isotropic);

/// <summary>Turns a run of samples into the signal and the weights of a projection area.</summary>
internal static unsafe class WeighingKernel
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run(
        VectorWidth width,
        ReadOnlySpan<byte> samples,
        ReadOnlySpan<float> rho,
        Weighting weighting,
        Span<float> signal,
        Span<float> weights)
    {
        rho = rho[..samples.Length];
        signal = signal[..samples.Length];
        weights = weights[..samples.Length];
        int done = width switch
        {
            VectorWidth.Bits512 => Run<Floats512>(samples, rho, weighting, signal, weights),
            VectorWidth.Bits256 => Run<Floats256>(samples, rho, weighting, signal, weights),
            VectorWidth.Bits128 => Run<Floats128>(samples, rho, weighting, signal, weights),
            _ => 0,
        };

        // The plain reference, which also takes what does not fill a vector.
        for (int i = done; i < samples.Length; i++)
        {
            signal[i] = samples[i];
            weights[i] = weighting.Constant + (weighting.Isotropic * rho[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Run<T>(
        ReadOnlySpan<byte> samples, ReadOnlySpan<float> rho, Weighting weighting, Span<float> signal, Span<float> weights)
        where T : struct, IFloatLanes<T>
    {
        int i = 0;
        fixed (byte* source = samples)
        {
            fixed (float* decay = rho, f = signal, w = weights)
            {
                for (; i + T.Count <= samples.Length; i += T.Count)
                {
                    T.Store(f + i, T.Widen(source + i));
                    T.Store(w + i, T.Broadcast(weighting.Constant) + (T.Broadcast(weighting.Isotropic) * T.Load(decay + i)));
                }
            }
        }

        return i;
    }
}
