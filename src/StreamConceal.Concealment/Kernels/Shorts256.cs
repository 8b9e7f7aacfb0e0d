using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace StreamConceal.Concealment.Kernels;

/// <summary>A row of 16-bit samples in a 256-bit vector.</summary>
internal readonly unsafe struct Shorts256(Vector256<short> lanes) : IShortLanes<Shorts256>
{
    private readonly Vector256<short> lanes = lanes;

    public static int Count => Vector256<short>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 operator +(Shorts256 left, Shorts256 right) => new(left.lanes + right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 operator -(Shorts256 left, Shorts256 right) => new(left.lanes - right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 operator *(Shorts256 left, Shorts256 right) => new(left.lanes * right.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 Broadcast(short value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 Load(short* source) => new(Vector256.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 Load(short* source, nint stride) => Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 Widen(byte* source, nint stride) => new(Avx2.IsSupported
        ? Avx2.ConvertToVector256Int16(source)
        : Vector256.WidenLower(Vector128.Load(source).ToVector256Unsafe()).AsInt16());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(short* target, Shorts256 value) => value.lanes.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Narrow(byte* target, nint stride, Shorts256 value) =>
        Vector128.Narrow(value.lanes.GetLower(), value.lanes.GetUpper()).AsByte().Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddTo(short* target, nint stride, Shorts256 value) => (Vector256.Load(target) + value.lanes).Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 DivideBy64(Shorts256 value) => new(value.lanes >> 6);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 DivideUnsignedBy256(Shorts256 value) => new(value.lanes >>> 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 ClampToByte(Shorts256 value) =>
        new(Vector256.Min(Vector256.Max(value.lanes, Vector256<short>.Zero), Vector256.Create((short)255)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Shorts256 Abs(Shorts256 value) => new(Vector256.Abs(value.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Sum(Shorts256 value) =>
        Vector256.Sum((value.lanes.AsInt32() & Vector256.Create(0xFFFF)) + (value.lanes.AsInt32() >>> 16));
}
