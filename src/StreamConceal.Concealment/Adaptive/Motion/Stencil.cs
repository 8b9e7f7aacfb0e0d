using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive.Motion;

/// <summary>
/// The weights with which a patch in or around a macroblock is matched. In the ring around a lost one, only received
/// samples count, and nearer ones more. There are few shapes, so all are made once.
/// </summary>
internal sealed class Stencil
{
    private const int Size = DamageMap.BlockSize;
    private const int RingWidth = 4;

    /// <summary>A patch overlaps up to four macroblocks, each of which is received or not.</summary>
    private const int Cases = 16;

    /// <summary>The four sides of the ring, and then its four corners.</summary>
    private static readonly (int Left, int Top, int Rows)[] Parts =
    [
        (0, -RingWidth, RingWidth), (0, Size, RingWidth), (-RingWidth, 0, Size), (RingWidth, 0, Size),
        (-RingWidth, -RingWidth, Size), (RingWidth, -RingWidth, Size),
        (-RingWidth, RingWidth, Size), (RingWidth, RingWidth, Size),
    ];

    private static readonly Stencil[] Ring =
        [.. Enumerable.Range(0, Parts.Length * Cases).Select(i => Draw(i / Cases, i % Cases))];

    private readonly Patch weights;

    /// <summary>Leaves out the pairs of rows that have no weight.</summary>
    private Stencil(int left, int top, ReadOnlySpan<short> values)
    {
        int first = Math.Max(0, values.IndexOfAnyExcept((short)0)) / Size & ~1;
        int last = (values.LastIndexOfAnyExcept((short)0) / Size) | 1;
        Total = values.ToArray().Sum(value => value);
        (Left, Top, Rows) = (left, top + first, Total == 0 ? 0 : last + 1 - first);
        values.Slice(first * Size, Rows * Size).CopyTo(weights);
    }

    /// <summary>All of a received macroblock.</summary>
    public static Stencil Block { get; } = new(0, 0, [.. Enumerable.Repeat((short)1, Size * Size)]);

    /// <summary>From the macroblock's corner.</summary>
    public int Left { get; }

    /// <inheritdoc cref="Left"/>
    public int Top { get; }

    public int Rows { get; }

    public int Total { get; }

    public ref readonly Patch Weights => ref weights;

    /// <summary>Above, below, left or right of a lost macroblock, for a <paramref name="side"/> from 0 to 3.</summary>
    public static Stencil OfSide(Scene scene, int column, int row, int side) => OfPart(scene, column, row, side);

    /// <summary>The part of the ring that is nearest to an 8×8 block.</summary>
    public static Stencil OfCorner(Scene scene, int x, int y) => OfPart(scene, x >> 1, y >> 1, 4 + (x & 1) + (2 * (y & 1)));

    private static Stencil OfPart(Scene scene, int column, int row, int part)
    {
        int left = column + (Parts[part].Left >> 4), top = row + (Parts[part].Top >> 4), received = 0;
        for (int i = 0; i < 4; i++)
        {
            received |= scene.IsReceived(left + (i & 1), top + (i >> 1)) ? 1 << i : 0;
        }

        return Ring[(part * Cases) + received];
    }

    private static Stencil Draw(int part, int received)
    {
        (int left, int top, int rows) = Parts[part];
        short[] values = new short[rows * Size];
        for (int i = 0; i < values.Length; i++)
        {
            int x = left + (i % Size), y = top + (i / Size);
            int macroblock = (x >> 4) - (left >> 4) + (2 * ((y >> 4) - (top >> 4)));
            int distance = Math.Max(Math.Max(-x, x - (Size - 1)), Math.Max(-y, y - (Size - 1)));
            values[i] = (short)(((received >> macroblock) & 1) * (RingWidth + 1 - distance));
        }

        return new Stencil(left, top, values);
    }
}
