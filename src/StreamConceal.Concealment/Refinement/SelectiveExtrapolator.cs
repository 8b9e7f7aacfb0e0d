using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Refinement;

/// <summary>
/// Frequency selective extrapolation: approximates a weighted square area by a greedy sum of 2-D DFT basis functions,
/// and cuts the centre block from that model. It allocates nothing while it works, and serves one thread.
/// </summary>
internal sealed class SelectiveExtrapolator
{
    private readonly VectorWidth width;
    private readonly int blockOffset;
    private readonly Spectra spectra;
    private readonly ComplexGrid profiles;
    private readonly FloatGrid model;
    private readonly FloatGrid preference;
    private readonly DealtIterationKernel? dealtKernel;
    private float preferenceBias;

    public SelectiveExtrapolator(int areaSize, int blockSize)
        : this(areaSize, blockSize, Processor.Widest)
    {
    }

    /// <param name="areaSize">Up to 64. The transform has 16, 32, 48 or 64 points, and its square sets the cost.</param>
    /// <param name="blockSize">Up to 16.</param>
    /// <param name="width">The code path.</param>
    public SelectiveExtrapolator(int areaSize, int blockSize, VectorWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(blockSize);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(blockSize, Math.Min(areaSize, SynthesisKernel.BlockSize));
        this.width = width;
        AreaSize = areaSize;
        BlockSize = blockSize;
        blockOffset = (areaSize - blockSize) / 2;
        spectra = new Spectra(FourierBasis.Covering(areaSize));
        profiles = new ComplexGrid(spectra.Residual.Real.Rows, SynthesisKernel.BlockSize);
        model = new FloatGrid(blockSize, SynthesisKernel.BlockSize);
        preference = new FloatGrid(spectra.Residual.Real.Rows, spectra.Size);
        dealtKernel = DealtIterationKernel.Serves(width, spectra.Size) ? new() : null;
    }

    public int AreaSize { get; }

    public int BlockSize { get; }

    /// <summary>Builds the model and returns how many iterations that took. Without any weight, the model is zero.</summary>
    /// <param name="signal">f[m, n], row by row. It must be finite even where it has no weight.</param>
    /// <param name="weights">w[m, n], in the same order; none negative.</param>
    /// <param name="settings">When to stop, and how to choose.</param>
    /// <param name="block">Receives the centre of g[m, n], row by row, neither rounded nor clipped.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Extrapolate(
        ReadOnlySpan<float> signal, ReadOnlySpan<float> weights, in ExtrapolationSettings settings, Span<float> block)
    {
        FloatGrid? bias = Preference(settings.LowFrequencyBias);
        DealtIterationKernel? dealt = bias is null ? dealtKernel : null;
        Spectra transform = dealt?.Spectra ?? spectra;
        TransformKernel.Run(width, signal, weights, AreaSize, transform);
        dealt?.Begin();
        profiles.Real.All.Clear();
        profiles.Imaginary.All.Clear();
        float totalWeight = transform.TotalWeight, normaliser = 1 / totalWeight;
        BasisTerm term = default;
        ulong usedRows = 0;
        int iteration = 0;
        for (; iteration < settings.Iterations && totalWeight > 0; iteration++)
        {
            // r -= ĉ·φ for the previous term; then u, the basis function that takes the most energy out of r.
            BasisTerm bin;
            if (dealt is null)
            {
                IterationKernel.Run(width, spectra, term, bias, out bin);
            }
            else
            {
                dealt.Run(term, out bin);
            }

            // p, the weighted projection of r on it.
            float real = bin.Real * normaliser, imaginary = bin.Imaginary * normaliser;
            if ((real * real) + (imaginary * imaginary) <= settings.StopBelow * settings.StopBelow)
            {
                break;
            }

            // ĉ = γ·p, and g += ĉ·φ. A term includes the conjugate function, which would count a real one twice.
            float gain = IsReal(bin.Column) & IsReal(bin.Row) ? settings.Gamma / 2 : settings.Gamma;
            term = new BasisTerm(bin.Row, bin.Column, gain * real, gain * imaginary);
            SynthesisKernel.Add(width, term, spectra.Basis, blockOffset, profiles);
            usedRows |= 1UL << bin.Row;
        }

        CutOutBlock(usedRows, block);
        return iteration;
    }

    /// <summary>Without short cuts, which would be branches that the processor cannot predict.</summary>
    private bool IsReal(int frequency) => (frequency == 0) | (frequency == spectra.Size / 2);

    private void CutOutBlock(ulong usedRows, Span<float> block)
    {
        model.All.Clear();
        for (; usedRows != 0; usedRows &= usedRows - 1)
        {
            SynthesisKernel.Expand(width, BitOperations.TrailingZeroCount(usedRows), spectra.Basis, blockOffset, profiles, model);
        }

        for (int y = 0; y < BlockSize; y++)
        {
            model[y][..BlockSize].CopyTo(block[(y * BlockSize)..]);
        }
    }

    private FloatGrid? Preference(float bias)
    {
        if (bias == 0)
        {
            return null;
        }

        if (bias != preferenceBias)
        {
            preferenceBias = bias;
            int size = spectra.Size;
            double highest = double.Hypot(size / 2, size / 2);
            for (int row = 0; row < preference.Rows; row++)
            {
                for (int column = 0; column < size; column++)
                {
                    preference[row][column] =
                        (float)Math.Pow(1 - (double.Hypot(row, Math.Min(column, size - column)) / highest), bias);
                }
            }
        }

        return preference;
    }
}
