namespace StreamConceal.Concealment;

/// <summary>A view of one plane of 8-bit samples. It does not own or copy them.</summary>
public readonly struct Plane
{
    /// <summary>Describes <paramref name="samples"/> as rows that start <paramref name="stride"/> bytes apart.</summary>
    /// <exception cref="ArgumentException">The sizes are not positive, or the memory is too short for them.</exception>
    public Plane(Memory<byte> samples, int width, int height, int stride)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(height);
        ArgumentOutOfRangeException.ThrowIfLessThan(stride, width);
        long needed = ((long)(height - 1) * stride) + width;
        if (samples.Length < needed)
        {
            throw new ArgumentException(
                $"A {width}x{height} plane with stride {stride} needs {needed} bytes, but has {samples.Length}.",
                nameof(samples));
        }

        Samples = samples;
        Width = width;
        Height = height;
        Stride = stride;
    }

    /// <summary>The memory, starting at the top left sample.</summary>
    public Memory<byte> Samples { get; }

    /// <summary>Samples in a row.</summary>
    public int Width { get; }

    /// <summary>Number of rows.</summary>
    public int Height { get; }

    /// <summary>Bytes from the start of one row to the start of the next.</summary>
    public int Stride { get; }

    /// <summary>The samples of row <paramref name="y"/>.</summary>
    public Span<byte> Row(int y) => Samples.Span.Slice(y * Stride, Width);

    internal static Plane Allocate(int width, int height) => new(new byte[width * height], width, height, width);

    internal Plane Field(int parity) => new(Samples[(parity * Stride)..], Width, Height / 2, 2 * Stride);

    internal void CopyTo(Plane target)
    {
        for (int y = 0; y < Height; y++)
        {
            Row(y).CopyTo(target.Row(y));
        }
    }
}
