using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamConceal.Concealment.Cells;

/// <summary>The samples of an 8×8 block in all planes: eight rows of luma, then four that hold Cb and Cr side by side.</summary>
[InlineArray(Length)]
internal struct Cell
{
    public const int Size = MotionField.BlockSize;
    public const int LumaLength = Size * Size;
    public const int Length = LumaLength * 3 / 2;

    private float first;

    public static int StartOf(int plane) => plane == 0 ? 0 : LumaLength + ((plane - 1) * (Size / 2));

    public static int SizeOf(int plane) => plane == 0 ? Size : Size / 2;

    public static void Subtract(in Cell left, in Cell right, out Cell difference)
    {
        Unsafe.SkipInit(out difference);
        ReadOnlySpan<Vector<float>> a = Lanes(left), b = Lanes(right);
        Span<Vector<float>> result = MemoryMarshal.Cast<float, Vector<float>>((Span<float>)difference);
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = a[i] - b[i];
        }
    }

    public static void Add(ref Cell sum, in Cell addend, float factor)
    {
        ReadOnlySpan<Vector<float>> addends = Lanes(addend);
        Span<Vector<float>> sums = MemoryMarshal.Cast<float, Vector<float>>((Span<float>)sum);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += factor * addends[i];
        }
    }

    /// <summary>Brings each sample into the range of a byte.</summary>
    public static void Clamp(ref Cell cell)
    {
        foreach (ref Vector<float> lanes in MemoryMarshal.Cast<float, Vector<float>>((Span<float>)cell))
        {
            lanes = Vector.ClampNative(lanes, default, new Vector<float>(byte.MaxValue));
        }
    }

    /// <summary>The sum of the squared luma samples, and the same after their mean is taken off.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (float Whole, float Varying) Energy(in Cell cell)
    {
        Vector<float> sum = default, squares = default;
        foreach (Vector<float> lanes in Lanes(cell)[..(LumaLength / Vector<float>.Count)])
        {
            sum += lanes;
            squares += lanes * lanes;
        }

        float total = Vector.Sum(sum), whole = Vector.Sum(squares);
        return (whole, Math.Max(0, whole - (total * total / LumaLength)));
    }

    /// <summary>The inner product of the luma samples of two cells.</summary>
    public static float Product(ReadOnlySpan<float> first, ReadOnlySpan<float> second)
    {
        Vector<float> sum = default;
        for (int i = 0; i < LumaLength; i += Vector<float>.Count)
        {
            sum += new Vector<float>(first[i..]) * new Vector<float>(second[i..]);
        }

        return Vector.Sum(sum);
    }

    /// <summary>Of the luma samples.</summary>
    public static float Mean(in Cell cell)
    {
        Vector<float> sum = default;
        foreach (Vector<float> lanes in Lanes(cell)[..(LumaLength / Vector<float>.Count)])
        {
            sum += lanes;
        }

        return Vector.Sum(sum) / LumaLength;
    }

    /// <summary>Two to a row.</summary>
    public static ReadOnlySpan<Vector4> Quads(in Cell cell) => MemoryMarshal.Cast<float, Vector4>((ReadOnlySpan<float>)cell);

    public static ReadOnlySpan<Vector<float>> Lanes(in Cell cell) =>
        MemoryMarshal.Cast<float, Vector<float>>((ReadOnlySpan<float>)cell);
}
