using StreamConceal.Concealment.Refinement;

namespace StreamConceal.Concealment.Tests.Refinement;

public class SelectiveExtrapolatorTests
{
    [Theory]
    [InlineData(48, 16, 48, 200, 0.1f, 0)]
    [InlineData(56, 16, 64, 10, 0.1f, 0)]
    [InlineData(32, 16, 32, 40, 0.01f, 2)]
    [InlineData(24, 8, 32, 200, 0, 0)]
    [InlineData(16, 8, 16, 100, 0.1f, 1)]
    public void The_block_equals_the_papers_equations(int area, int size, int transform, int iterations, float mu, float bias)
    {
        ExtrapolationProblem problem = new(area, size, mu);
        float[] block = new float[size * size];

        new SelectiveExtrapolator(area, size)
            .Extrapolate(problem.Signal, problem.Weights, new(iterations, 0.75f) { LowFrequencyBias = bias }, block);

        double[] model = LiteralExtrapolation.Model(problem.Signal, problem.Weights, area, transform, iterations, 0.75, bias);
        int margin = (area - size) / 2;
        for (int i = 0; i < block.Length; i++)
        {
            Assert.Equal(model[((margin + (i / size)) * area) + margin + (i % size)], block[i], tolerance: 0.01);
        }
    }

    [Fact]
    public void A_flat_area_stops_early_with_its_level()
    {
        float[] block = new float[256];

        int iterations = new SelectiveExtrapolator(32, 16).Extrapolate(
            [.. Enumerable.Repeat(100f, 1024)],
            new ExtrapolationProblem(32, 16, 0).Weights,
            new(50, 0.5f) { StopBelow = 1 },
            block);

        Assert.Equal(7, iterations);
        Assert.All(block, sample => Assert.Equal(100 - (100 / 128f), sample, tolerance: 0.001));
    }

    [Fact]
    public void Without_any_weight_the_model_is_zero_whatever_came_before()
    {
        ExtrapolationProblem problem = new(24, 8, 0);
        SelectiveExtrapolator extrapolator = new(24, 8);
        float[] block = new float[64];
        extrapolator.Extrapolate(problem.Signal, problem.Weights, new(20, 0.75f), block);

        Assert.Equal(0, extrapolator.Extrapolate(problem.Signal, new float[24 * 24], new(20, 0.75f), block));
        Assert.Equal(new float[64], block);
    }
}
