using System.Numerics;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Tests.Kernels;

/// <summary>
/// Holds the kernels of backward correction to their plain references. Whole numbers keep fused and plain sums equal.
/// </summary>
public class CellKernelTests
{
    private const float Junk = -777;

    public static TheoryData<int> Widths => [128, 256, 512];

    [Fact]
    public void The_plain_product_is_the_textbook_one()
    {
        float[] product = new float[4];

        MatrixKernel.Run(VectorWidth.Plain, new([1, 2, 3, 4, 5, 6], 2, 3), new([7, 8, 9, 10, 11, 12], 3, 2), product, 2);

        Assert.Equal([58, 64, 139, 154], product);
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void The_vector_product_equals_the_plain_one(int bits)
    {
        foreach (int rows in new[] { 3, 4, 12 })
        {
            foreach (int columns in new[] { 1, 4, 8, 15, 16, 29, 48, 64 })
            {
                foreach (bool isTransposed in new[] { false, true })
                {
                    Assert.Equal(
                        Multiply(VectorWidth.Plain, rows, columns, isTransposed),
                        Multiply((VectorWidth)bits, rows, columns, isTransposed));
                }
            }
        }
    }

    [Fact]
    public void Matrices_that_do_not_fit_are_refused()
    {
        float[] values = new float[16];

        Assert.Throws<ArgumentException>(() => MatrixKernel.Multiply(new(values, 4, 4), new(values, 3, 4), new float[16], 4));
        Assert.Throws<ArgumentOutOfRangeException>(
            () => MatrixKernel.Multiply(new(values, 4, 4), new(values, 4, 4), new float[15], 4));
    }

    [Fact]
    public void Beyond_the_plane_its_edge_repeats()
    {
        float[] window = new float[12];

        WindowKernel.Run(VectorWidth.Plain, new Samples<byte>([1, 2, 3, 4], 2, 2, 2), -1, -1, 4, 3, window, 4);

        Assert.Equal([1, 1, 2, 2, 1, 1, 2, 2, 3, 3, 4, 4], window);
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void The_vector_window_equals_the_plain_one(int bits)
    {
        foreach (int columns in new[] { 4, 8, 16 })
        {
            for (int place = -20; place < 45; place++)
            {
                Assert.Equal(Fetch<byte>(VectorWidth.Plain, columns, place), Fetch<byte>((VectorWidth)bits, columns, place));
                Assert.Equal(Fetch<float>(VectorWidth.Plain, columns, place), Fetch<float>((VectorWidth)bits, columns, place));
            }
        }
    }

    private static T[] Numbers<T>(int count)
        where T : INumber<T>
    {
        Random random = new(count);
        return [.. Enumerable.Range(0, count).Select(_ => T.CreateChecked(random.Next(256)))];
    }

    private static float[] Multiply(VectorWidth width, int rows, int columns, bool isTransposed)
    {
        const int Depth = 13, Stride = 70;
        float[] values = Numbers<float>(Depth * Stride), product = [.. Enumerable.Repeat(Junk, rows * Stride)];
        Matrix left = isTransposed ? new Matrix(values, Depth, rows, Stride).Transposed : new Matrix(values, rows, Depth, Stride);
        MatrixKernel.Run(width, left, new Matrix(Numbers<float>(1000), Depth, columns, Stride + 1), product, Stride);
        return product;
    }

    private static float[] Fetch<T>(VectorWidth width, int columns, int place)
        where T : unmanaged, INumber<T>
    {
        const int Rows = 13, Stride = 20;
        float[] window = [.. Enumerable.Repeat(Junk, Rows * Stride)];
        Samples<T> plane = new(Numbers<T>(43 * 24), 40, 24, 43);
        WindowKernel.Run(width, plane, place, 20 - place, columns, Rows, window, Stride);
        return window;
    }
}
