using StreamConceal.Concealment.Refinement;

namespace StreamConceal.Concealment.Tests.Refinement;

/// <summary>An edge, a wave and noise, with weights that lack a corner, as they do beside a hole.</summary>
internal sealed class ExtrapolationProblem
{
    public ExtrapolationProblem(int area, int block, float blockWeight)
    {
        Random random = new(area);
        Signal = new float[area * area];
        Weights = IsotropicWeights.Create(area, 0.8);
        int margin = (area - block) / 2;
        for (int i = 0; i < Signal.Length; i++)
        {
            (int y, int x) = Math.DivRem(i, area);
            Signal[i] = (x + (2 * y) > 1.4 * area ? 170 : 60) + (30 * MathF.Sin((0.9f * x) - (0.4f * y))) + random.Next(24);
            if (Math.Min(x, y) >= margin && Math.Max(x, y) < margin + block)
            {
                Weights[i] = blockWeight;
            }
            else if (x >= margin + block && y >= margin)
            {
                Weights[i] = 0;
            }
        }
    }

    public float[] Signal { get; }

    public float[] Weights { get; }
}
