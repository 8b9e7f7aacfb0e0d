using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive;

/// <summary>A square of samples in a plane, cut off at the plane's right and lower edges.</summary>
internal readonly ref struct Block
{
    private readonly Span<byte> samples;
    private readonly int stride;

    /// <summary>
    /// Block (<paramref name="column"/>, <paramref name="row"/>) of a grid of <paramref name="lumaSize"/> luma samples.
    /// </summary>
    public Block(Picture picture, int plane, int column, int row, int lumaSize)
    {
        Plane source = picture[plane];
        int size = plane == 0 ? lumaSize : lumaSize / 2;
        (Left, Top, stride) = (column * size, row * size, source.Stride);
        Width = Math.Clamp(source.Width - Left, 0, size);
        Height = Width == 0 ? 0 : Math.Clamp(source.Height - Top, 0, size);
        samples = Height == 0 ? default : source.Samples.Span[((Top * stride) + Left)..];
    }

    public int Left { get; }

    public int Top { get; }

    public int Width { get; }

    public int Height { get; }

    private static ReadOnlySpan<byte> Black => [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    public Span<byte> this[int y] => samples.Slice(y * stride, Width);

    public static byte Round(float sample) => (byte)float.ConvertToIntegerNative<int>(float.ClampNative(sample + 0.5f, 0, 255));

    /// <summary>The mean and the mean square of the difference from a block of the same size.</summary>
    public (float Mean, float MeanSquare) Minus(in Block other) => Minus(other.samples, other.stride);

    /// <summary>The mean and the mean square of the samples.</summary>
    public (float Mean, float MeanSquare) Moments() => Minus(Black, otherStride: 0);

    /// <summary>The mean square of the gradient, from a quarter of the samples.</summary>
    public float Texture()
    {
        int squares = 0, count = 0;
        for (int y = 1; y < Height; y += 2)
        {
            ReadOnlySpan<byte> upper = this[y - 1], lower = this[y];
            for (int x = 1; x < upper.Length; x += 2, count++)
            {
                int across = lower[x] - lower[x - 1], down = lower[x] - upper[x];
                squares += (across * across) + (down * down);
            }
        }

        return (float)squares / Math.Max(1, count);
    }

    public void Add(int offset)
    {
        Vector128<byte> up = Vector128.Create(byte.CreateSaturating(offset));
        Vector128<byte> down = Vector128.Create(byte.CreateSaturating(-offset));
        for (int y = 0; y < Height && offset != 0; y++)
        {
            Span<byte> line = this[y];
            for (; line.Length >= sizeof(ulong); line = line[sizeof(ulong)..])
            {
                Vector128<byte> eight = Vector128.CreateScalar(MemoryMarshal.Read<ulong>(line)).AsByte();
                eight = Vector128.SubtractSaturate(Vector128.AddSaturate(eight, up), down);
                MemoryMarshal.Write(line, eight.AsUInt64().ToScalar());
            }

            foreach (ref byte sample in line)
            {
                sample = (byte)Math.Min(Math.Max(sample + offset, 0), byte.MaxValue);
            }
        }
    }

    private (float Mean, float MeanSquare) Minus(ReadOnlySpan<byte> other, int otherStride)
    {
        (int sum, int squares) = MomentsKernel.Run(Processor.Widest, samples, stride, other, otherStride, Width, Height);
        float count = Math.Max(1, Width * Height);
        return (sum / count, squares / count);
    }
}
