using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Background;

/// <summary>
/// Moves each sample of a cell some share of the way to the background. The share is a logistic function of the sample's
/// terms, whose coefficients the network chooses for the cell. So a trail can go while the figure beside it stays.
/// </summary>
[SkipLocalsInit]
internal sealed class BlendMask
{
    public const int TermCount = 13;

    /// <summary>The term that is one for every sample.</summary>
    public const int Bias = 0;

    /// <summary>The factor on the logistic function's argument.</summary>
    public const float Steepness = 2;

    private const int Half = Cell.Size / 2;

    /// <summary>Binomial, with the cell's edge repeated.</summary>
    private static readonly CellFilter Blur = new(Cell.Size, Cell.Size, (to, from) =>
        to == from ? (to is 0 or Cell.Size - 1 ? 0.75f : 0.5f) : Math.Abs(to - from) == 1 ? 0.25f : 0);

    /// <summary>Each has a value for each luma sample. The first three are constant: one, the column and the row.</summary>
    private readonly float[] terms = new float[TermCount * Cell.LumaLength];
    private Cell excess;
    private Cell change;

    public BlendMask()
    {
        const float Middle = (Cell.Size - 1) / 2f;
        for (int i = 0; i < Cell.LumaLength; i++)
        {
            terms[i] = 1;
            terms[Cell.LumaLength + i] = ((i % Cell.Size) - Middle) / Cell.Size;
            terms[(2 * Cell.LumaLength) + i] = ((i / Cell.Size) - Middle) / Cell.Size;
        }
    }

    /// <summary>The samples less the background.</summary>
    public ref readonly Cell Excess => ref excess;

    /// <summary>The samples less those of the previous picture.</summary>
    public ref readonly Cell Change => ref change;

    private static int LumaLanes => Cell.LumaLength / Vector<float>.Count;

    public ReadOnlySpan<float> Term(int index) => terms.AsSpan(index * Cell.LumaLength, Cell.LumaLength);

    public void Prepare(in CellSamples views)
    {
        Cell.Subtract(views.Now, views.Background, out excess);
        Cell.Subtract(views.Now, views.Before, out change);
        Unsafe.SkipInit(out Cell smooth);
        CellFilter.Apply(Blur, Blur, excess, Cell.Size, smooth);
        SpreadChroma(excess, out Cell colour);

        Span<Vector<float>> all = MemoryMarshal.Cast<float, Vector<float>>(terms.AsSpan());
        ReadOnlySpan<Vector<float>> excesses = Cell.Lanes(excess), changes = Cell.Lanes(change);
        ReadOnlySpan<Vector<float>> smooths = Cell.Lanes(smooth), colours = Cell.Lanes(colour);
        for (int i = 0; i < LumaLanes; i++)
        {
            all[(3 * LumaLanes) + i] = Squash(excesses[i], half: 24);
            all[(4 * LumaLanes) + i] = Vector.Abs(all[(3 * LumaLanes) + i]);
            all[(5 * LumaLanes) + i] = Squash(smooths[i], half: 24);
            all[(6 * LumaLanes) + i] = Vector.Abs(all[(5 * LumaLanes) + i]);
            all[(7 * LumaLanes) + i] = Vector.Abs(Squash(changes[i], half: 6));
            all[(8 * LumaLanes) + i] = Squash(changes[i], half: 32);
            all[(9 * LumaLanes) + i] = Vector.Abs(Squash(excesses[i] - changes[i], half: 24));
            all[(10 * LumaLanes) + i] = Squash(colours[i], half: 8);
            all[(11 * LumaLanes) + i] = Vector.Abs(Squash(excesses[i] - smooths[i], half: 12));
            all[(12 * LumaLanes) + i] = Vector.Abs(excesses[i]) * (1f / 128);
        }
    }

    /// <summary>Gives each sample's share, from 0 to 1, and what that takes off. Chroma follows the luma above it.</summary>
    public void Evaluate(ReadOnlySpan<float> coefficients, out Cell shares, out Cell error)
    {
        Unsafe.SkipInit(out shares);
        Unsafe.SkipInit(out error);
        ReadOnlySpan<Vector<float>> all = MemoryMarshal.Cast<float, Vector<float>>(terms);
        Span<Vector<float>> lanes = MemoryMarshal.Cast<float, Vector<float>>((Span<float>)shares);
        for (int i = 0; i < LumaLanes; i += 4)
        {
            // Four sums at once, so that none waits for its last addition.
            Vector<float> a = default, b = default, c = default, d = default;
            for (int term = 0; term < TermCount; term++)
            {
                ReadOnlySpan<Vector<float>> values = all.Slice((term * LumaLanes) + i, 4);
                Vector<float> factor = new(coefficients[term]);
                (a, b) = (a + (factor * values[0]), b + (factor * values[1]));
                (c, d) = (c + (factor * values[2]), d + (factor * values[3]));
            }

            (lanes[i], lanes[i + 1], lanes[i + 2], lanes[i + 3]) = (a, b, c, d);
        }

        for (int i = 0; i < LumaLanes; i++)
        {
            // The limit keeps denormal numbers, which are slow, out of the shares.
            Vector<float> odds = Vector.Exp(Vector.ClampNative(-Steepness * lanes[i], new(-16), new(16)));
            lanes[i] = Vector<float>.One / (Vector<float>.One + odds);
        }

        GatherChroma(ref shares);
        Span<Vector<float>> errors = MemoryMarshal.Cast<float, Vector<float>>((Span<float>)error);
        for (int i = 0; i < errors.Length; i++)
        {
            errors[i] = lanes[i] * Cell.Lanes(excess)[i];
        }
    }

    /// <summary>Maps a difference in levels to between -1 and 1; <paramref name="half"/> gives one half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Squash(Vector<float> levels, float half) =>
        levels / (Vector.Abs(levels) + new Vector<float>(half));

    /// <summary>Gives each luma sample the size of the two chroma samples beneath it.</summary>
    private static void SpreadChroma(in Cell cell, out Cell spread)
    {
        Unsafe.SkipInit(out spread);
        ReadOnlySpan<Vector4> chroma = Cell.Quads(cell)[(Cell.LumaLength / 4)..];
        Span<Vector4> luma = MemoryMarshal.Cast<float, Vector4>((Span<float>)spread);
        for (int row = 0; row < Half; row++)
        {
            Vector4 both = Vector4.Abs(chroma[2 * row]) + Vector4.Abs(chroma[(2 * row) + 1]);
            luma[4 * row] = luma[(4 * row) + 2] = Vector4.Shuffle(both, 0, 0, 1, 1);
            luma[(4 * row) + 1] = luma[(4 * row) + 3] = Vector4.Shuffle(both, 2, 2, 3, 3);
        }
    }

    /// <summary>Sets each chroma sample to the mean of the four luma samples above it.</summary>
    private static void GatherChroma(ref Cell cell)
    {
        Span<Vector4> luma = MemoryMarshal.Cast<float, Vector4>((Span<float>)cell), chroma = luma[(Cell.LumaLength / 4)..];
        for (int row = 0; row < Half; row++)
        {
            Vector4 left = luma[4 * row] + luma[(4 * row) + 2], right = luma[(4 * row) + 1] + luma[(4 * row) + 3];
            chroma[2 * row] = chroma[(2 * row) + 1] =
                new Vector4(left.X + left.Y, left.Z + left.W, right.X + right.Y, right.Z + right.W) / 4;
        }
    }
}
