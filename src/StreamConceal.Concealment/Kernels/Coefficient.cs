using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>The coefficient c of a term, in every lane.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Coefficient<T>(in BasisTerm term)
    where T : struct, IFloatLanes<T>
{
    private readonly T minusReal = T.Broadcast(-term.Real);
    private readonly T plusImaginary = T.Broadcast(term.Imaginary);

    /// <summary>Takes c·a + conj(c)·b from a vector of bins, and returns their energy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Subtract(T ar, T ai, T br, T bi, float* real, float* imaginary, nint i)
    {
        T x = T.MultiplyAdd(ai - bi, plusImaginary, T.MultiplyAdd(ar + br, minusReal, T.Load(real + i)));
        T y = T.MultiplyAdd(br - ar, plusImaginary, T.MultiplyAdd(ai + bi, minusReal, T.Load(imaginary + i)));
        T.Store(real + i, x);
        T.Store(imaginary + i, y);
        return T.MultiplyAdd(x, x, y * y);
    }

    /// <summary>The same with a and b in memory, at one index into each row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Subtract(float* a, float* b, nint toImaginary, float* real, float* imaginary, nint i) => Subtract(
        T.Load(a + i), T.Load(a + toImaginary + i), T.Load(b + i), T.Load(b + toImaginary + i), real, imaginary, i);
}
