using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Cells;
using StreamConceal.Training.Learning;

namespace StreamConceal.Training.Background;

/// <summary>The least squared error after the <see cref="BlendMask"/>, and an estimate of it that is right on average.</summary>
internal sealed class BackgroundObjective : IObjective
{
    /// <summary>Harm counts this many times: a cell left alone gets another chance, but a wiped figure is gone.</summary>
    private const float OfHarm = 2;

    /// <summary>What a chroma sample counts beside a luma sample.</summary>
    private const float OfChroma = 2;

    // How much the two aims count. They are small so that the optimizer's limit on slopes seldom hides a grave mistake.
    private const float OfError = 0.125f;
    private const float OfEstimate = 0.015f;

    private const float WorstUnderestimate = 30;

    private readonly BlendMask mask = new();

    public int ExampleLength => Unsafe.SizeOf<BackgroundExample>() / sizeof(float);

    public void SetFirstOutput(Span<float> output) => output[BlendMask.Bias] = -1.5f;

    public void Slopes(Span<float> example, ReadOnlySpan<float> output, Span<float> slopes)
    {
        ref readonly BackgroundExample cell = ref MemoryMarshal.Cast<float, BackgroundExample>(example)[0];
        mask.Prepare(cell.Views);
        mask.Evaluate(output, out Cell shares, out Cell taken);
        Cell.Subtract(cell.Views.Now, cell.Truth, out Cell before);
        Cell.Subtract(before, taken, out Cell after);
        float left = Cell.Product(after, after);
        float weight = OfError * cell.Weight * (left > Cell.Product(before, before) ? OfHarm : 1);

        // The slope by the argument of each luma sample's logistic function. Four of them make a chroma sample's share.
        Cell byArgument = default;
        for (int i = 0; i < Cell.LumaLength; i++)
        {
            int cb = Cell.StartOf(1) + (i / Cell.Size / 2 * Cell.Size) + (i % Cell.Size / 2), cr = cb + Cell.SizeOf(1);
            float chroma = (after[cb] * mask.Excess[cb]) + (after[cr] * mask.Excess[cr]);
            float byShare = -2 * weight * ((after[i] * mask.Excess[i]) + (OfChroma / 4 * chroma));
            byArgument[i] = byShare * BlendMask.Steepness * shares[i] * (1 - shares[i]);
        }

        slopes.Clear();
        for (int term = 0; term < BlendMask.TermCount; term++)
        {
            slopes[term] = Cell.Product(byArgument, mask.Term(term));
        }

        // From the likelihood of an exponential distribution, which is greatest at the mean.
        float ratio = (1 + (left / Cell.LumaLength)) / BackgroundNetwork.ReadError(output, cell.Drift);
        slopes[BackgroundNetwork.ErrorAt] = OfEstimate * (1 - Math.Min(ratio, WorstUnderestimate));
    }
}
