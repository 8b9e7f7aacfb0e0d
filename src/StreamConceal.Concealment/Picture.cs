namespace StreamConceal.Concealment;

/// <summary>A view of an 8-bit 4:2:0 picture.</summary>
public readonly struct Picture
{
    /// <summary>Joins three planes. Each chroma plane is half the size of luma, rounded up.</summary>
    /// <exception cref="ArgumentException">A plane is empty, or a chroma plane has another size.</exception>
    public Picture(Plane luma, Plane cb, Plane cr)
    {
        if (luma.Width == 0)
        {
            throw new ArgumentException("The luma plane is empty.", nameof(luma));
        }

        RequireHalfSize(luma, cb, nameof(cb));
        RequireHalfSize(luma, cr, nameof(cr));
        Luma = luma;
        Cb = cb;
        Cr = cr;
    }

    /// <summary>The Y plane.</summary>
    public Plane Luma { get; }

    /// <summary>The U plane.</summary>
    public Plane Cb { get; }

    /// <summary>The V plane.</summary>
    public Plane Cr { get; }

    /// <summary>Width in luma samples.</summary>
    public int Width => Luma.Width;

    /// <summary>Height in luma samples.</summary>
    public int Height => Luma.Height;

    /// <summary>Luma, Cb and Cr as planes 0, 1 and 2.</summary>
    internal Plane this[int plane] => plane switch { 0 => Luma, 1 => Cb, _ => Cr };

    /// <summary>Makes a picture in managed memory, with all samples zero.</summary>
    public static Picture Allocate(int width, int height)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(height);
        return new(
            Plane.Allocate(width, height), Plane.Allocate(Half(width), Half(height)), Plane.Allocate(Half(width), Half(height)));
    }

    /// <summary>Every second line, starting at line <paramref name="parity"/>.</summary>
    internal Picture Field(int parity) => new(Luma.Field(parity), Cb.Field(parity), Cr.Field(parity));

    /// <summary>The upper left part.</summary>
    internal Picture Crop(int width, int height) => new(
        new(Luma.Samples, width, height, Luma.Stride),
        new(Cb.Samples, Half(width), Half(height), Cb.Stride),
        new(Cr.Samples, Half(width), Half(height), Cr.Stride));

    internal bool HasSizeOf(Picture other) => Width == other.Width && Height == other.Height;

    internal void CopyTo(Picture target)
    {
        Luma.CopyTo(target.Luma);
        Cb.CopyTo(target.Cb);
        Cr.CopyTo(target.Cr);
    }

    private static int Half(int size) => (size + 1) / 2;

    private static void RequireHalfSize(Plane luma, Plane chroma, string name)
    {
        if (chroma.Width != Half(luma.Width) || chroma.Height != Half(luma.Height))
        {
            throw new ArgumentException(
                $"Chroma of a {luma.Width}x{luma.Height} picture is {Half(luma.Width)}x{Half(luma.Height)}, " +
                $"not {chroma.Width}x{chroma.Height}.",
                name);
        }
    }
}
