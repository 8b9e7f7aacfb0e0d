using StreamConceal.Concealment.Kernels;
using StreamConceal.Concealment.Refinement;

namespace StreamConceal.Concealment.Paper;

/// <summary>The spatial refinement (section II-B) of one block, in the projection area that its eight neighbours span.</summary>
internal sealed class SpatialRefiner
{
    /// <summary>The weight of a concealed sample relative to a received one. The paper has only isolated losses.</summary>
    private const float ConcealedWeight = 0.2f;

    private readonly int size;
    private readonly SelectiveExtrapolator extrapolator;
    private readonly ExtrapolationSettings settings;
    private readonly float[] rho;
    private readonly float[] signal;
    private readonly float[] weights;
    private readonly float[] model;

    /// <summary>Blocks of half the size get the same weights at the same places in the picture.</summary>
    public SpatialRefiner(PaperParameters parameters, int blockSize, VectorWidth width)
    {
        size = blockSize;
        extrapolator = new SelectiveExtrapolator(3 * size, size, width);
        settings = new ExtrapolationSettings(parameters.Iterations, (float)parameters.Gamma);
        rho = IsotropicWeights.Create(3 * size, Math.Pow(parameters.Rho, DamageMap.BlockSize / size));
        signal = new float[rho.Length];
        weights = new float[rho.Length];
        model = new float[size * size];
    }

    /// <summary>Replaces the temporal estimate, which lies in the plane and has the weight μ, by the model.</summary>
    public void Refine(Plane plane, Hole hole, int column, int row, float mu)
    {
        Array.Clear(signal);
        Array.Clear(weights);
        for (int i = 0; i < 9; i++)
        {
            (int stepX, int stepY) = ((i % 3) - 1, (i / 3) - 1);
            int start = (((stepY + 1) * 3 * size) + stepX + 1) * size;
            if (stepX == 0 && stepY == 0)
            {
                Load(plane, column, row, start, constant: mu, isotropic: 0);
            }
            else if (hole[column + stepX, row + stepY] is var state and not BlockState.Unknown)
            {
                Load(plane, column + stepX, row + stepY, start, constant: 0, state == BlockState.Received ? 1 : ConcealedWeight);
            }
        }

        extrapolator.Extrapolate(signal, weights, settings, model);
        for (int y = 0; y < Math.Min(size, plane.Height - (row * size)); y++)
        {
            Span<byte> samples = BlockRow(plane, column, row, y);
            for (int x = 0; x < samples.Length; x++)
            {
                samples[x] = (byte)Math.Clamp((int)(model[(y * size) + x] + 0.5f), 0, byte.MaxValue);
            }
        }
    }

    private void Load(Plane plane, int column, int row, int start, float constant, float isotropic)
    {
        for (int y = 0; y < Math.Min(size, plane.Height - (row * size)); y++, start += 3 * size)
        {
            ReadOnlySpan<byte> samples = BlockRow(plane, column, row, y);
            ReadOnlySpan<float> decay = rho.AsSpan(start, samples.Length);
            Span<float> f = signal.AsSpan(start, samples.Length), w = weights.AsSpan(start, samples.Length);
            for (int x = 0; x < samples.Length; x++)
            {
                f[x] = samples[x];
                w[x] = constant + (isotropic * decay[x]);
            }
        }
    }

    private Span<byte> BlockRow(Plane plane, int column, int row, int y) =>
        plane.Row((row * size) + y).Slice(column * size, Math.Min(size, plane.Width - (column * size)));
}
