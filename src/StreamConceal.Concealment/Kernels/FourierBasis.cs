using System.Numerics;

namespace StreamConceal.Concealment.Kernels;

/// <summary>The constant tables of a discrete Fourier transform, shared by all threads.</summary>
internal sealed class FourierBasis
{
    public const int MinSize = 16;
    public const int MaxSize = 64;

    private static readonly FourierBasis?[] Known = new FourierBasis?[BitOperations.Log2(MaxSize) + 1];

    private FourierBasis(int size)
    {
        Size = size;
        Waves = new ComplexGrid(size, size + FloatGrid.Line);
        BitReversed = new int[size];
        for (int frequency = 0; frequency < size; frequency++)
        {
            BitReversed[frequency] = (BitReversed[frequency / 2] / 2) + (frequency % 2 * size / 2);
            Span<float> real = Waves.Real[frequency], imaginary = Waves.Imaginary[frequency];
            for (int position = 0; position < real.Length; position++)
            {
                (double sine, double cosine) = double.SinCosPi(2.0 * frequency * position / size);
                (real[position], imaginary[position]) = ((float)cosine, (float)sine);
            }
        }
    }

    public int Size { get; }

    /// <summary>Row k holds exp(2πi·k·n/size), and runs one vector past its period.</summary>
    public ComplexGrid Waves { get; }

    public int[] BitReversed { get; }

    /// <summary>The smallest transform that holds this many samples.</summary>
    public static FourierBasis Covering(int samples)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(samples, MaxSize);
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(samples, MinSize));
        return Known[BitOperations.Log2((uint)size)] ??= new FourierBasis(size);
    }
}
