using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Tests.Background;

public class BlendMaskTests
{
    [Fact]
    public void Shares_are_logistic_in_the_terms_and_chroma_takes_the_mean_of_its_luma()
    {
        Random random = new(1);
        CellSamples views = default;
        for (int i = 0; i < Cell.Length; i++)
        {
            (views.Now[i], views.Before[i], views.Background[i]) = (random.Next(256), random.Next(256), random.Next(256));
        }

        float[] coefficients = [.. Enumerable.Range(0, BlendMask.TermCount).Select(_ => random.NextSingle() - 0.5f)];
        BlendMask mask = new();
        mask.Prepare(views);

        mask.Evaluate(coefficients, out Cell shares, out Cell error);

        float[] expected = new float[Cell.Length];
        for (int i = 0; i < Cell.LumaLength; i++)
        {
            float sum = coefficients.Select((coefficient, term) => coefficient * mask.Term(term)[i]).Sum();
            expected[i] = 1 / (1 + MathF.Exp(-BlendMask.Steepness * sum));
            int beneath = (i / Cell.Size / 2 * Cell.Size) + (i % Cell.Size / 2);
            expected[Cell.StartOf(1) + beneath] += expected[i] / 4;
            expected[Cell.StartOf(2) + beneath] += expected[i] / 4;
        }

        for (int i = 0; i < Cell.Length; i++)
        {
            Assert.Equal(expected[i], shares[i], tolerance: 1e-4);
            Assert.Equal(expected[i] * (views.Now[i] - views.Background[i]), error[i], tolerance: 0.03);
        }
    }
}
