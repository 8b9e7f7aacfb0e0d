using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Adaptive.Healing;
using StreamConceal.Concealment.Cells;
using StreamConceal.Training.Learning;

namespace StreamConceal.Training.Healing;

/// <summary>The least squared error after the <see cref="Remedy"/>, and an estimate of it that is right on average.</summary>
internal sealed class HealingObjective : IObjective
{
    /// <summary>Harm counts this many times: a cell left alone gets another verdict, but a wiped figure is gone.</summary>
    private const float OfHarm = 2;

    /// <summary>What a chroma sample counts beside a luma sample.</summary>
    private const float OfChroma = 2;

    // How much the two aims count. They are small so that the learner's limit on slopes seldom hides a grave mistake.
    private const float OfError = 0.125f;
    private const float OfEstimate = 0.015f;

    private const float WorstUnderestimate = 30;

    private readonly Remedy remedy = new();

    public int ExampleLength => Unsafe.SizeOf<HealingExample>() / sizeof(float);

    public void SetFirstOutput(Span<float> output) => output[Remedy.Bias] = -1.5f;

    public void Slopes(Span<float> example, ReadOnlySpan<float> output, Span<float> slopes)
    {
        ref readonly HealingExample cell = ref MemoryMarshal.Cast<float, HealingExample>(example)[0];
        remedy.Prepare(cell.Views);
        remedy.Prescribe(output, out Cell shares, out Cell taken);
        Cell.Subtract(cell.Views.Now, cell.Truth, out Cell before);
        Cell.Subtract(before, taken, out Cell after);
        float left = Cell.Product(after, after);
        float weight = OfError * cell.Weight * (left > Cell.Product(before, before) ? OfHarm : 1);

        // The slope by the argument of each luma sample's logistic function. Four of them make a chroma sample's share.
        Cell byArgument = default;
        for (int i = 0; i < Cell.LumaLength; i++)
        {
            int cb = Cell.StartOf(1) + (i / Cell.Size / 2 * Cell.Size) + (i % Cell.Size / 2), cr = cb + Cell.SizeOf(1);
            float chroma = (after[cb] * remedy.Excess[cb]) + (after[cr] * remedy.Excess[cr]);
            float byShare = -2 * weight * ((after[i] * remedy.Excess[i]) + (OfChroma / 4 * chroma));
            byArgument[i] = byShare * Remedy.Steepness * shares[i] * (1 - shares[i]);
        }

        slopes.Clear();
        for (int trait = 0; trait < Remedy.TraitCount; trait++)
        {
            slopes[trait] = Cell.Product(byArgument, remedy.Trait(trait));
        }

        // From the likelihood of an exponential distribution, which is greatest at the mean.
        float ratio = (1 + (left / Cell.LumaLength)) / HealingModel.ReadError(output, cell.Drift);
        slopes[HealingModel.ErrorAt] = OfEstimate * (1 - Math.Min(ratio, WorstUnderestimate));
    }
}
