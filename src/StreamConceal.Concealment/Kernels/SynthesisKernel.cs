using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// Evaluates a sum of terms on a square of 16 samples. The basis is separable, so the terms of one horizontal
/// frequency are first summed to a vertical profile.
/// </summary>
internal static unsafe class SynthesisKernel
{
    public const int BlockSize = FloatGrid.Line;

    /// <summary>Adds a term to its profile, for the square that starts <paramref name="offset"/> samples into the area.</summary>
    public static void Add(VectorWidth width, in BasisTerm term, FourierBasis basis, int offset, ComplexGrid profiles)
    {
        switch (width)
        {
            case VectorWidth.Bits512:
                Add<Floats512>(term, basis, offset, profiles);
                break;
            case VectorWidth.Bits256:
                Add<Floats256>(term, basis, offset, profiles);
                break;
            case VectorWidth.Bits128:
                Add<Floats128>(term, basis, offset, profiles);
                break;
            default:
                AddPlain(term, basis, offset, profiles);
                break;
        }
    }

    /// <summary>Adds the wave of one horizontal frequency, shaped by its profile, to <paramref name="block"/>.</summary>
    public static void Expand(VectorWidth width, int row, FourierBasis basis, int offset, ComplexGrid profiles, FloatGrid block)
    {
        switch (width)
        {
            case VectorWidth.Bits512:
                Expand<Floats512>(row, basis, offset, profiles, block);
                break;
            case VectorWidth.Bits256:
                Expand<Floats256>(row, basis, offset, profiles, block);
                break;
            case VectorWidth.Bits128:
                Expand<Floats128>(row, basis, offset, profiles, block);
                break;
            default:
                ExpandPlain(row, basis, offset, profiles, block);
                break;
        }
    }

    private static void AddPlain(BasisTerm term, FourierBasis basis, int offset, ComplexGrid profiles)
    {
        ReadOnlySpan<float> cosine = basis.Waves.Real[term.Column][offset..], sine = basis.Waves.Imaginary[term.Column][offset..];
        Span<float> real = profiles.Real[term.Row], imaginary = profiles.Imaginary[term.Row];
        for (int y = 0; y < BlockSize; y++)
        {
            real[y] += (term.Real * cosine[y]) - (term.Imaginary * sine[y]);
            imaginary[y] += (term.Real * sine[y]) + (term.Imaginary * cosine[y]);
        }
    }

    private static void ExpandPlain(int row, FourierBasis basis, int offset, ComplexGrid profiles, FloatGrid block)
    {
        ReadOnlySpan<float> cosine = basis.Waves.Real[row][offset..], sine = basis.Waves.Imaginary[row][offset..];
        for (int y = 0; y < block.Rows; y++)
        {
            float real = 2 * profiles.Real[row][y], imaginary = 2 * profiles.Imaginary[row][y];
            Span<float> samples = block[y];
            for (int x = 0; x < BlockSize; x++)
            {
                samples[x] += (real * cosine[x]) - (imaginary * sine[x]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add<T>(in BasisTerm term, FourierBasis basis, int offset, ComplexGrid profiles)
        where T : struct, IFloatLanes<T>
    {
        float* cosines = basis.Waves.Real.Row(term.Column) + offset, sines = basis.Waves.Imaginary.Row(term.Column) + offset;
        float* real = profiles.Real.Row(term.Row), imaginary = profiles.Imaginary.Row(term.Row);
        T termReal = T.Broadcast(term.Real), termImaginary = T.Broadcast(term.Imaginary);
        for (nint y = 0; y < BlockSize; y += T.Count)
        {
            T cosine = T.Load(cosines + y), sine = T.Load(sines + y);
            T.Store(real + y, T.Load(real + y) + ((termReal * cosine) - (termImaginary * sine)));
            T.Store(imaginary + y, T.Load(imaginary + y) + ((termReal * sine) + (termImaginary * cosine)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Expand<T>(int row, FourierBasis basis, int offset, ComplexGrid profiles, FloatGrid block)
        where T : struct, IFloatLanes<T>
    {
        float* real = profiles.Real.Row(row), imaginary = profiles.Imaginary.Row(row);
        for (nint x = 0; x < BlockSize; x += T.Count)
        {
            T cosine = T.Broadcast(2) * T.Load(basis.Waves.Real.Row(row) + offset + x);
            T sine = T.Broadcast(2) * T.Load(basis.Waves.Imaginary.Row(row) + offset + x);
            float* samples = block.Origin + x;
            for (nint y = 0; y < block.Rows; y++, samples += BlockSize)
            {
                T.Store(samples, T.Load(samples) + ((T.Broadcast(real[y]) * cosine) - (T.Broadcast(imaginary[y]) * sine)));
            }
        }
    }
}
