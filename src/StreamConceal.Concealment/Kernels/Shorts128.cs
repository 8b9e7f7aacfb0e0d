using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace StreamConceal.Concealment.Kernels;

/// <summary>Half a row of 16-bit samples in a 128-bit vector.</summary>
internal readonly unsafe struct Shorts128(Vector128<short> lanes) : IShortLanes<Shorts128>
{
    private readonly Vector128<short> lanes = lanes;

    public static int Count => Vector128<short>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 operator +(Shorts128 left, Shorts128 right) => new(left.lanes + right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 operator -(Shorts128 left, Shorts128 right) => new(left.lanes - right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 operator *(Shorts128 left, Shorts128 right) => new(left.lanes * right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 Broadcast(short value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 Load(short* source) => new(Vector128.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 Load(short* source, nint stride) => Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 Widen(byte* source, nint stride) =>
        new(Vector128.WidenLower(Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<ulong>(source)).AsByte()).AsInt16());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(short* target, Shorts128 value) => value.lanes.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Narrow(byte* target, nint stride, Shorts128 value) =>
        Unsafe.WriteUnaligned(target, Vector128.Narrow(value.lanes, value.lanes).AsUInt64().ToScalar());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddTo(short* target, nint stride, Shorts128 value) => (Vector128.Load(target) + value.lanes).Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 DivideBy64(Shorts128 value) => new(value.lanes >> 6);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 DivideUnsignedBy256(Shorts128 value) => new(value.lanes >>> 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 ClampToByte(Shorts128 value) =>
        new(Vector128.Min(Vector128.Max(value.lanes, Vector128<short>.Zero), Vector128.Create((short)255)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts128 Abs(Shorts128 value) => new(Vector128.Abs(value.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Sum(Shorts128 value) =>
        Vector128.Sum((value.lanes.AsInt32() & Vector128.Create(0xFFFF)) + (value.lanes.AsInt32() >>> 16));
}
