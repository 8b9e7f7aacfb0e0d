using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment;

/// <summary>How wrong a block probably is. Both values are mean squared errors, and travel with its samples.</summary>
internal readonly struct Drift
{
    private readonly Vector2 lanes;

    public Drift(float error, float allowance) => lanes = new Vector2(error, allowance);

    /// <summary>A new error, all of which the background filter may take back.</summary>
    public Drift(float error) => lanes = new Vector2(error);

    private Drift(Vector2 lanes) => this.lanes = lanes;

    public float Error => lanes.X;

    /// <summary>The error that concealment expected, less what the background filter has used up.</summary>
    public float Allowance => lanes.Y;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Drift operator +(Drift left, Drift right) => new(left.lanes + right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Drift Mean(Drift first, Drift second) => new((first.lanes + second.lanes) / 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Drift Lerp(Drift from, Drift to, float share) => new(Vector2.Lerp(from.lanes, to.lanes, share));
}
