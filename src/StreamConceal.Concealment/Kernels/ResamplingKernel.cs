using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace StreamConceal.Concealment.Kernels;

/// <summary>The two passes of a separable filter whose taps differ from line to line and from column to column.</summary>
internal static unsafe class ResamplingKernel
{
    /// <summary>The taps of a column come in multiples of this.</summary>
    public const int TapGroup = 4;

    /// <summary>Sums as many lines as there are taps, each times its tap.</summary>
    public static void Down<T>(VectorWidth width, ReadOnlySpan<T> lines, int stride, ReadOnlySpan<float> taps, Span<float> sums)
        where T : unmanaged, System.Numerics.INumberBase<T>
    {
        int x = 0;
        fixed (T* first = lines[..(((taps.Length - 1) * stride) + sums.Length)])
        {
            for (; width >= VectorWidth.Bits256 && x + 16 <= sums.Length; x += 16)
            {
                Vector256<float> left = default, right = default;
                T* at = first + x;
                foreach (float tap in taps)
                {
                    (Vector256<float> low, Vector256<float> high) = Load(at);
                    (left, right) = (
                        Vector256.MultiplyAddEstimate(low, Vector256.Create(tap), left),
                        Vector256.MultiplyAddEstimate(high, Vector256.Create(tap), right));
                    at += stride;
                }

                left.CopyTo(sums[x..]);
                right.CopyTo(sums[(x + 8)..]);
            }

            for (; width >= VectorWidth.Bits128 && x + 4 <= sums.Length; x += 4)
            {
                Vector128<float> sum = default;
                for (int line = 0; line < taps.Length; line++)
                {
                    sum += LoadFour(first + (line * stride) + x) * taps[line];
                }

                sum.CopyTo(sums[x..]);
            }

            for (; x < sums.Length; x++)
            {
                sums[x] = 0;
                for (int line = 0; line < taps.Length; line++)
                {
                    sums[x] += float.CreateTruncating(first[(line * stride) + x]) * taps[line];
                }
            }
        }
    }

    /// <summary>Each result is the sum over its own taps of the samples from its own start on.</summary>
    public static void Across(
        VectorWidth width, ReadOnlySpan<float> line, ReadOnlySpan<int> starts, ReadOnlySpan<float> taps, Span<float> results)
    {
        int count = taps.Length / starts.Length, x = 0;
        fixed (float* samples = line[..(starts[^1] + count)], weights = taps)
        {
            for (; width >= VectorWidth.Bits128 && x + 4 <= results.Length; x += 4)
            {
                Vector128<float> a = default, b = default, c = default, d = default;
                float* first = samples + starts[x], second = samples + starts[x + 1];
                float* third = samples + starts[x + 2], fourth = samples + starts[x + 3], own = weights + (x * count);
                for (int tap = 0; tap < count; tap += TapGroup)
                {
                    a += Vector128.Load(first + tap) * Vector128.Load(own + tap);
                    b += Vector128.Load(second + tap) * Vector128.Load(own + count + tap);
                    c += Vector128.Load(third + tap) * Vector128.Load(own + (2 * count) + tap);
                    d += Vector128.Load(fourth + tap) * Vector128.Load(own + (3 * count) + tap);
                }

                AddPairs(AddPairs(a, b), AddPairs(c, d)).CopyTo(results[x..]);
            }

            for (; x < results.Length; x++)
            {
                results[x] = 0;
                for (int tap = 0; tap < count; tap++)
                {
                    results[x] += samples[starts[x] + tap] * weights[(x * count) + tap];
                }
            }
        }
    }

    /// <summary>Takes a share off each sample, and adds to what is left.</summary>
    public static void FadeAndAdd(VectorWidth width, Span<byte> samples, ReadOnlySpan<float> fades, ReadOnlySpan<float> additions)
    {
        int x = 0;
        fixed (byte* line = samples)
        {
            for (; width >= VectorWidth.Bits128 && x + 8 <= samples.Length; x += 8)
            {
                Vector128<short> levels = Vector128.NarrowWithSaturation(
                    Four(line + x, fades[x..], additions[x..]), Four(line + x + 4, fades[(x + 4)..], additions[(x + 4)..]));
                Vector128<ushort> inRange = Vector128.Clamp(levels, default, Vector128.Create((short)byte.MaxValue)).AsUInt16();
                Unsafe.WriteUnaligned(line + x, Vector128.Narrow(inRange, inRange).AsUInt64().ToScalar());
            }
        }

        for (; x < samples.Length; x++)
        {
            samples[x] = byte.CreateSaturating((samples[x] * (1 - fades[x])) + additions[x] + 0.5f);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector128<int> Four(byte* at, ReadOnlySpan<float> fades, ReadOnlySpan<float> additions) =>
            Vector128.ConvertToInt32Native((LoadFour(at) * (Vector128<float>.One - Vector128.Create(fades)))
                + Vector128.Create(additions) + Vector128.Create(0.5f));
    }

    /// <summary>Over the upper left square of two patches of 8-bit levels.</summary>
    public static int SquaredDifference(VectorWidth width, in Patch first, in Patch second, int size)
    {
        ReadOnlySpan<short> ours = first, theirs = second;
        if (width >= VectorWidth.Bits256 && Avx2.IsSupported)
        {
            Vector256<short> inside = Vector256.LessThan(Vector256<short>.Indices, Vector256.Create((short)size));
            Vector256<int> squares = default;
            for (int at = 0; at < size * Patch.Size; at += Patch.Size)
            {
                Vector256<short> differences = (Vector256.Create(ours[at..]) - Vector256.Create(theirs[at..])) & inside;
                squares += Avx2.MultiplyAddAdjacent(differences, differences);
            }

            return Vector256.Sum(squares);
        }

        Vector128<uint> sums = default;
        int sum = 0;
        for (int x = 0; x < size; x += width >= VectorWidth.Bits128 ? 8 : 1)
        {
            Vector128<short> mask = Vector128.LessThan(Vector128<short>.Indices, Vector128.Create((short)(size - x)));
            for (int at = x; at < size * Patch.Size; at += Patch.Size)
            {
                if (width >= VectorWidth.Bits128)
                {
                    Vector128<short> differences = (Vector128.Create(ours[at..]) - Vector128.Create(theirs[at..])) & mask;
                    (Vector128<uint> low, Vector128<uint> high) = Vector128.Widen((differences * differences).AsUInt16());
                    sums += low + high;
                }
                else
                {
                    sum += (ours[at] - theirs[at]) * (ours[at] - theirs[at]);
                }
            }
        }

        return sum + (int)Vector128.Sum(sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> AddPairs(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported ? Sse.Shuffle(a, b, 0b10_00_10_00) + Sse.Shuffle(a, b, 0b11_01_11_01)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.AddPairwise(a, b)
        : Vector128.Create(a[0] + a[1], a[2] + a[3], b[0] + b[1], b[2] + b[3]);

    /// <summary>Takes four bytes or floats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> LoadFour<T>(T* at)
        where T : unmanaged => typeof(T) == typeof(float)
        ? Vector128.Load((float*)at)
        : Vector128.ConvertToSingle(
            Vector128.WidenLower(Vector128.WidenLower(Vector128.CreateScalar(*(uint*)at).AsByte())).AsInt32());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector256<float> Low, Vector256<float> High) Load<T>(T* at)
        where T : unmanaged
    {
        if (typeof(T) == typeof(float))
        {
            return (Vector256.Load((float*)at), Vector256.Load((float*)at + 8));
        }

        if (Avx2.IsSupported)
        {
            return (Vector256.ConvertToSingle(Avx2.ConvertToVector256Int32((byte*)at)),
                Vector256.ConvertToSingle(Avx2.ConvertToVector256Int32((byte*)at + 8)));
        }

        (Vector256<uint> low, Vector256<uint> high) =
            Vector256.Widen(Vector256.WidenLower(Vector128.Load((byte*)at).ToVector256Unsafe()));
        return (Vector256.ConvertToSingle(low.AsInt32()), Vector256.ConvertToSingle(high.AsInt32()));
    }
}
