using System.Numerics;
using StreamConceal.Concealment.Adaptive.Prediction;
using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Concealment.Refinement;

namespace StreamConceal.Concealment.Adaptive.Spatial;

/// <summary>
/// The paper's spatial refinement, applied to the difference between the received samples and their prediction.
/// Extrapolating that into a block keeps the prediction's texture, and needs a tenth of the iterations.
/// </summary>
internal sealed class RimRefiner
{
    private const double Rho = 0.8;
    private const float MaxError = 25;

    /// <summary>Below this ê the ring differs by coding noise only.</summary>
    private const float Negligible = 1.5f;

    /// <summary>μ at ê = 0: a tenth of the paper's, since the block's own difference is a guess of zero.</summary>
    private const float HighestMu = 0.0168f;

    /// <summary>μ without a temporal estimate: the smooth fill only keeps the model from straying.</summary>
    private const float SpatialMu = 0.0002f;

    private static readonly ExtrapolationSettings Settings =
        new(Iterations: 20, Gamma: 0.5f) { LowFrequencyBias = 2, StopBelow = 0.1f };

    private readonly Scene scene;
    private readonly ToneCorrector tone;
    private readonly Grid<float> trust;
    private readonly int size;
    private readonly int area;
    private readonly SelectiveExtrapolator extrapolator;
    private readonly float[] decay;
    private readonly float[] signal;
    private readonly float[] weights;
    private readonly float[] model;
    private Patch predicted;

    /// <summary><paramref name="trust"/> weighs each macroblock's samples: 1 if received, 0 if they are only predicted.</summary>
    public RimRefiner(Scene scene, ToneCorrector tone, Grid<float> trust, int blockSize)
    {
        (this.scene, this.tone, this.trust, size, area) = (scene, tone, trust, blockSize, 2 * blockSize);
        extrapolator = new SelectiveExtrapolator(area, size);
        decay = IsotropicWeights.Create(area, Math.Pow(Rho, (double)DamageMap.BlockSize / size));
        signal = new float[area * area];
        weights = new float[area * area];
        model = new float[size * size];
    }

    /// <summary>Refines a lost block that was predicted with this displacement, in luma samples.</summary>
    public void Refine(int plane, int column, int row, Vector2 displacement)
    {
        float error = Judge(plane, column, row, displacement * size / DamageMap.BlockSize);
        if (error < Negligible)
        {
            return;
        }

        Weigh(column, row, tone.Gain == 0 ? SpatialMu : HighestMu * Math.Max(0.1f, 1 - (error / MaxError)));
        extrapolator.Extrapolate(signal, weights, Settings, model);
        Block block = new(scene.Picture, plane, column, row, DamageMap.BlockSize);
        for (int y = 0; y < block.Height; y++)
        {
            Span<byte> line = block[y];
            for (int x = 0; x < line.Length; x++)
            {
                line[x] = Block.Round(line[x] + model[(y * size) + x]);
            }
        }
    }

    /// <summary>
    /// Sets the signal and the weights of the received samples in the area, and returns ê: the signal's weighted RMS.
    /// </summary>
    private float Judge(int plane, int column, int row, Vector2 displacement)
    {
        Array.Clear(signal);
        Array.Clear(weights);
        Plane picture = scene.Picture[plane];
        int left = (column * size) - (size / 2), top = (row * size) - (size / 2);
        float energy = 0, total = 0;
        for (int neighbour = 0; neighbour < 9; neighbour++)
        {
            int c = column + (neighbour % 3) - 1, r = row + (neighbour / 3) - 1;
            float weight = trust.Contains(c, r) ? trust[c, r] : 0;
            if (weight == 0)
            {
                continue;
            }

            int x0 = Math.Max(left, c * size), x1 = Math.Min(Math.Min(left + area, (c + 1) * size), picture.Width);
            int y0 = Math.Max(top, r * size), y1 = Math.Min(top + area, (r + 1) * size);
            if (scene.HasReference)
            {
                new PlaneSampler(scene.Reference[plane], scene.IsInterlaced)
                    .Read(x0, y0, displacement, default, y1 - y0, ref predicted);
            }

            for (int y = y0; y < Math.Min(y1, picture.Height); y++)
            {
                ReadOnlySpan<byte> line = picture.Row(y);
                for (int x = x0, at = ((y - top) * area) + x0 - left; x < x1; x++, at++)
                {
                    float difference = line[x] - tone.Apply(predicted[((y - y0) * Patch.Size) + x - x0], plane, x, y);
                    (signal[at], weights[at]) = (difference, weight * decay[at]);
                    energy += weights[at] * difference * difference;
                    total += weights[at];
                }
            }
        }

        return MathF.Sqrt(energy / total);
    }

    /// <summary>Concealed samples hold the difference at zero with the weight μ.</summary>
    private void Weigh(int column, int row, float mu)
    {
        int half = size / 2;
        for (int y = 0; y < area; y++)
        {
            int r = row - 1 + ((y + half) / size);
            for (int c = column - 1, x = 0; c <= column + 1; c++)
            {
                bool isLost = scene.IsLost(c, r) && trust[c, r] == 0, isOwn = c == column && r == row;
                for (int end = x + (c == column ? size : half); x < end; x++)
                {
                    int at = (y * area) + x;
                    weights[at] = isOwn ? mu : isLost ? float.MinNative(mu, decay[at]) : weights[at];
                }
            }
        }
    }
}
