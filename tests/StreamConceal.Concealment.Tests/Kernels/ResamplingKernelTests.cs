using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Tests.Kernels;

public sealed class ResamplingKernelTests
{
    [Fact]
    public void Every_width_gives_the_plain_result()
    {
        Random random = new(1);
        VectorWidth plain = Enum.GetValues<VectorWidth>()[0];
        byte[] lines = random.GetItems<byte>([.. Enumerable.Range(0, 256).Select(level => (byte)level)], 8 * 43);
        float[] taps = [.. Enumerable.Range(0, 24).Select(_ => random.NextSingle() - 0.3f)],
            floats = Array.ConvertAll(lines, level => (float)level);
        Patch first = default, second = default;
        for (int at = 0; at < Patch.Size * Patch.Size; at++)
        {
            (first[at], second[at]) = (lines[at], lines[^(at + 1)]);
        }

        Assert.All(Enum.GetValues<VectorWidth>(), width =>
            Assert.Equal(Run(plain), Run(width), (a, b) => Math.Abs(a - b) < 0.01f));

        float[] Run(VectorWidth width)
        {
            float[] results = new float[39 + 39 + 3];
            ResamplingKernel.Down<byte>(width, lines, 43, taps.AsSpan(..8), results.AsSpan(..39));
            ResamplingKernel.Down<float>(width, floats, 43, taps.AsSpan(..8), results.AsSpan(39..78));
            ResamplingKernel.Across(width, floats, [0, 5, 30], taps, results.AsSpan(78..));
            byte[] faded = lines[..21];
            ResamplingKernel.FadeAndAdd(width, faded, taps, [.. floats[30..51].Select(level => (2 * level) - 255)]);
            return [.. results, .. faded, ResamplingKernel.SquaredDifference(width, first, second, 6),
                ResamplingKernel.SquaredDifference(width, first, second, 12)];
        }
    }
}
