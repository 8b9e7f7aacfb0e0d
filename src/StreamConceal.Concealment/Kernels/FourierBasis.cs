namespace StreamConceal.Concealment.Kernels;

/// <summary>The constant tables of a discrete Fourier transform of 16, 32, 48 or 64 points, shared by all threads.</summary>
internal sealed class FourierBasis
{
    public const int MaxSize = 64;

    private static readonly FourierBasis?[] Known = new FourierBasis?[MaxSize / FloatGrid.Line];

    private FourierBasis(int size)
    {
        Size = size;
        BinarySize = size % 3 == 0 ? size / 3 : size;
        Waves = new ComplexGrid(size, size + FloatGrid.Line);
        InputOrder = new int[size];
        int parts = size / BinarySize;
        for (int index = 0; index < size; index++)
        {
            InputOrder[index] = (index % parts * BinarySize) + ReverseBits(index / parts, BinarySize);
            Span<float> real = Waves.Real[index], imaginary = Waves.Imaginary[index];
            for (int position = 0; position < real.Length; position++)
            {
                (double sine, double cosine) = double.SinCosPi(2.0 * index * position / size);
                (real[position], imaginary[position]) = ((float)cosine, (float)sine);
            }
        }
    }

    public int Size { get; }

    /// <summary>The size that radix-4 and radix-2 stages reach. For 48 points, a radix-3 stage joins three such parts.</summary>
    public int BinarySize { get; }

    /// <summary>Row k holds exp(2πi·k·n/size), and runs one vector past its period.</summary>
    public ComplexGrid Waves { get; }

    /// <summary>Where each input sample must lie for a transform in place.</summary>
    public int[] InputOrder { get; }

    /// <summary>The smallest transform that holds this many samples.</summary>
    public static FourierBasis Covering(int samples)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(samples, MaxSize);
        int index = (samples - 1) / FloatGrid.Line;
        return Known[index] ??= new FourierBasis((index + 1) * FloatGrid.Line);
    }

    private static int ReverseBits(int index, int count) =>
        count == 1 ? 0 : (index % 2 * count / 2) + ReverseBits(index / 2, count / 2);
}
