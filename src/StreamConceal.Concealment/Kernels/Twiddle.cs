using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>A twiddle factor of the fast transform, in every lane: the conjugate of a basis function at one sample.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Twiddle<T>(FourierBasis basis, int frequency, int sample)
    where T : struct, IFloatLanes<T>
{
    private readonly T cosine = T.Broadcast(basis.Waves.Real.Row(frequency)[sample]);
    private readonly T sine = T.Broadcast(basis.Waves.Imaginary.Row(frequency)[sample]);

    /// <summary>Loads complex numbers and turns them clockwise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Turn(float* real, float* imaginary, out T turnedReal, out T turnedImaginary)
    {
        T x = T.Load(real), y = T.Load(imaginary);
        turnedReal = (x * cosine) + (y * sine);
        turnedImaginary = (y * cosine) - (x * sine);
    }
}
