using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Grids;

/// <summary>A weighted sum of three values, with the sum of the weights. It is added and scaled as one vector.</summary>
internal readonly struct Weighted
{
    private readonly Vector4 lanes;

    public Weighted(Vector3 values) => lanes = new Vector4(values, 1);

    public Weighted(Vector2 values) => lanes = new Vector4(values, 0, 1);

    private Weighted(Vector4 lanes) => this.lanes = lanes;

    public Vector3 Values => lanes.AsVector3();

    /// <summary>The first two values.</summary>
    public Vector2 Vector => lanes.AsVector2();

    public float Weight => lanes.W;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Weighted operator +(Weighted left, Weighted right) => new(left.lanes + right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Weighted operator *(float factor, Weighted sum) => new(factor * sum.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Weighted operator /(Weighted sum, float divisor) => new(sum.lanes / divisor);
}
