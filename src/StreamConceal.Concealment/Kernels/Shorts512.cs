using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace StreamConceal.Concealment.Kernels;

/// <summary>Two rows of 16-bit samples in a 512-bit vector.</summary>
internal readonly unsafe struct Shorts512(Vector512<short> lanes) : IShortLanes<Shorts512>
{
    private readonly Vector512<short> lanes = lanes;

    public static int Count => Vector512<short>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 operator +(Shorts512 left, Shorts512 right) => new(left.lanes + right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 operator -(Shorts512 left, Shorts512 right) => new(left.lanes - right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 operator *(Shorts512 left, Shorts512 right) => new(left.lanes * right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 Broadcast(short value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 Load(short* source) => new(Vector512.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 Load(short* source, nint stride) =>
        new(Vector512.Create(Vector256.Load(source), Vector256.Load(source + stride)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 Widen(byte* source, nint stride) =>
        new(Vector512.WidenLower(
            Vector256.Create(Vector128.Load(source), Vector128.Load(source + stride)).ToVector512Unsafe()).AsInt16());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(short* target, Shorts512 value) => value.lanes.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Narrow(byte* target, nint stride, Shorts512 value)
    {
        Vector256<byte> rows = Vector256.Narrow(value.lanes.GetLower(), value.lanes.GetUpper()).AsByte();
        rows.GetLower().Store(target);
        rows.GetUpper().Store(target + stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddTo(short* target, nint stride, Shorts512 value)
    {
        (Vector256.Load(target) + value.lanes.GetLower()).Store(target);
        (Vector256.Load(target + stride) + value.lanes.GetUpper()).Store(target + stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 DivideBy64(Shorts512 value) => new(value.lanes >> 6);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 DivideUnsignedBy256(Shorts512 value) => new(value.lanes >>> 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 ClampToByte(Shorts512 value) =>
        new(Vector512.Min(Vector512.Max(value.lanes, Vector512<short>.Zero), Vector512.Create((short)255)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts512 Abs(Shorts512 value) => new(Vector512.Abs(value.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Sum(Shorts512 value) =>
        Vector512.Sum((value.lanes.AsInt32() & Vector512.Create(0xFFFF)) + (value.lanes.AsInt32() >>> 16));
}
