using StreamConceal.Concealment.Adaptive;

namespace StreamConceal.Concealment.Tests.Kernels;

public class BlockKernelTests
{
    [Theory]
    [InlineData(16, 40)]
    [InlineData(16, -40)]
    [InlineData(10, 300)]
    [InlineData(6, -7)]
    public void An_offset_saturates_as_in_plain_arithmetic(int width, int offset)
    {
        Picture picture = Picture.Allocate(width, 16);
        Span<byte> samples = picture.Luma.Samples.Span;
        new Random(1).NextBytes(samples);
        byte[][] before = [.. Enumerable.Range(0, 16).Select(y => picture.Luma.Row(y).ToArray())];

        new Block(picture, 0, 0, 0, DamageMap.BlockSize).Add(offset);

        Assert.All(before.Index(), row => Assert.Equal(
            row.Item.Select(sample => byte.CreateSaturating(sample + offset)), picture.Luma.Row(row.Index).ToArray()));
    }
}
