using StreamConceal.Concealment.Kernels;
using StreamConceal.Concealment.Refinement;

namespace StreamConceal.Concealment.Paper;

/// <summary>The spatial refinement (section II-B) of one block, in the projection area that its eight neighbours span.</summary>
internal sealed class SpatialRefiner
{
    /// <summary>The weight of a concealed sample relative to a received one. The paper has only isolated losses.</summary>
    private const float ConcealedWeight = 0.2f;

    private readonly VectorWidth width;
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
        this.width = width;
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
        // The signal may keep its old values wherever it gets no weight.
        Array.Clear(weights);
        for (int i = 0; i < 9; i++)
        {
            (int stepX, int stepY) = ((i % 3) - 1, (i / 3) - 1);
            int start = (((stepY + 1) * 3 * size) + stepX + 1) * size;
            if (stepX == 0 && stepY == 0)
            {
                Load(plane, column, row, start, new Weighting(mu, 0));
            }
            else if (hole[column + stepX, row + stepY] is var state and not BlockState.Unknown)
            {
                float trust = state == BlockState.Received ? 1 : ConcealedWeight;
                Load(plane, column + stepX, row + stepY, start, new Weighting(0, trust));
            }
        }

        extrapolator.Extrapolate(signal, weights, settings, model);
        Span<byte> block = Block(plane, column, row, out int columns, out int rows);
        for (int y = 0; y < rows; y++)
        {
            ReadOnlySpan<float> levels = model.AsSpan(y * size, columns);
            Span<byte> samples = block.Slice(y * plane.Stride, columns);
            for (int x = 0; x < samples.Length; x++)
            {
                samples[x] = (byte)float.ConvertToIntegerNative<int>(float.ClampNative(levels[x] + 0.5f, 0, byte.MaxValue));
            }
        }
    }

    private void Load(Plane plane, int column, int row, int start, Weighting weighting)
    {
        ReadOnlySpan<byte> block = Block(plane, column, row, out int columns, out int rows);
        BlockShape shape = new(columns, rows, plane.Stride, 3 * size);
        WeighingKernel.Run(width, block, shape, rho.AsSpan(start), weighting, signal.AsSpan(start), weights.AsSpan(start));
    }

    /// <summary>The samples from a block's corner on, and how much of the block lies inside the plane.</summary>
    private Span<byte> Block(Plane plane, int column, int row, out int columns, out int rows)
    {
        (columns, rows) = (Math.Min(size, plane.Width - (column * size)), Math.Min(size, plane.Height - (row * size)));
        return plane.Samples.Span[(((row * plane.Stride) + column) * size)..];
    }
}
