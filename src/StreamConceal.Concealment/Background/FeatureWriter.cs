using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace StreamConceal.Concealment.Background;

/// <summary>
/// Collects what the background filter's network is told about a cell, four numbers at a time. They are statistics and no
/// samples, so it cannot learn what pictures look like. Any change to them or to their order needs a new training.
/// </summary>
internal ref struct FeatureWriter(Span<float> row)
{
    public const int Count = 4 * (ContextFeatures.Fours + SampleFeatures.Fours);

    private readonly Span<Vector4> fours = MemoryMarshal.Cast<float, Vector4>(row[..Count]);
    private int next;

    /// <summary>
    /// Squares span many orders of magnitude, so they are given as logarithms, up to about 2 and with their sign. The bits of a
    /// float are near enough to its logarithm.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector4 Levels(Vector4 squares)
    {
        Vector128<int> bits = (Vector4.One + Vector4.Abs(squares)).AsVector128().AsInt32() - Vector128<float>.One.AsInt32();
        return Vector4.CopySign(Vector128.ConvertToSingle(bits).AsVector4() * (1f / (8 << 23)), squares);
    }

    /// <summary>The square, with the value's sign.</summary>
    public static float Signed(float value) => value * Math.Abs(value);

    /// <summary>Adds numbers that are of the order of one already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Vector4 values) => fours[next++] = values;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddSquares(float first, float second, float third, float fourth) =>
        Add(Levels(new Vector4(first, second, third, fourth)));
}
