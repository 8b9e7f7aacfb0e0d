using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace StreamConceal.Concealment.Kernels;

/// <content>
/// The fast transform of all columns at once, by decimation in time, and the transposition between two of them.
/// </content>
internal static unsafe partial class TransformKernel
{
    private const float SineOfThirdTurn = 0.8660254f;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TransformColumns<T>(ComplexGrid grid, int columns, FourierBasis basis)
        where T : struct, IFloatLanes<T>
    {
        nint size = basis.Size, stride = grid.Real.Stride;
        float* real = grid.Real.Origin, imaginary = grid.Imaginary.Origin;
        for (nint half = 1, step = size / 2; half < basis.BinarySize; half *= 2, step /= 2)
        {
            float* lowerReal = real + (half * stride), lowerImaginary = imaginary + (half * stride);
            for (nint phase = 0; phase < half; phase++)
            {
                T cosine = T.Broadcast(basis.Waves.Real.Row(1)[phase * step]);
                T sine = T.Broadcast(basis.Waves.Imaginary.Row(1)[phase * step]);
                for (nint row = phase; row < size; row += 2 * half)
                {
                    for (nint i = row * stride, end = i + columns; i < end; i += T.Count)
                    {
                        T evenReal = T.Load(real + i), evenImaginary = T.Load(imaginary + i);
                        Turn(lowerReal + i, lowerImaginary + i, cosine, sine, out T oddReal, out T oddImaginary);
                        T.Store(real + i, evenReal + oddReal);
                        T.Store(imaginary + i, evenImaginary + oddImaginary);
                        T.Store(lowerReal + i, evenReal - oddReal);
                        T.Store(lowerImaginary + i, evenImaginary - oddImaginary);
                    }
                }
            }
        }

        if (basis.BinarySize < size)
        {
            JoinThirds<T>(grid, columns, basis);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void JoinThirds<T>(ComplexGrid grid, int columns, FourierBasis basis)
        where T : struct, IFloatLanes<T>
    {
        nint third = basis.BinarySize * grid.Real.Stride;
        T half = T.Broadcast(0.5f), height = T.Broadcast(SineOfThirdTurn);
        for (int row = 0; row < basis.BinarySize; row++)
        {
            T cosine = T.Broadcast(basis.Waves.Real.Row(1)[row]), sine = T.Broadcast(basis.Waves.Imaginary.Row(1)[row]);
            T cosine2 = T.Broadcast(basis.Waves.Real.Row(2)[row]), sine2 = T.Broadcast(basis.Waves.Imaginary.Row(2)[row]);
            float* real = grid.Real.Row(row), imaginary = grid.Imaginary.Row(row);
            for (float* end = real + columns; real < end; real += T.Count, imaginary += T.Count)
            {
                T ar = T.Load(real), ai = T.Load(imaginary);
                Turn(real + third, imaginary + third, cosine, sine, out T br, out T bi);
                Turn(real + (2 * third), imaginary + (2 * third), cosine2, sine2, out T cr, out T ci);
                T middleReal = ar - (half * (br + cr)), middleImaginary = ai - (half * (bi + ci));
                T.Store(real, ar + (br + cr));
                T.Store(imaginary, ai + (bi + ci));
                T.Store(real + third, middleReal + (height * (bi - ci)));
                T.Store(imaginary + third, middleImaginary - (height * (br - cr)));
                T.Store(real + (2 * third), middleReal - (height * (bi - ci)));
                T.Store(imaginary + (2 * third), middleImaginary + (height * (br - cr)));
            }
        }
    }

    /// <summary>Loads complex numbers and turns them clockwise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Turn<T>(float* real, float* imaginary, T cosine, T sine, out T turnedReal, out T turnedImaginary)
        where T : struct, IFloatLanes<T>
    {
        T x = T.Load(real), y = T.Load(imaginary);
        turnedReal = (x * cosine) + (y * sine);
        turnedImaginary = (y * cosine) - (x * sine);
    }

    /// <summary>Moves 4×4 tiles at every width: wider shuffles are not portable, and gain little.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(FloatGrid source, FloatGrid target, int[] rowOrder)
    {
        nint stride = source.Stride;
        for (int x = 0; x < rowOrder.Length; x += 4)
        {
            float* first = target.Row(rowOrder[x]), second = target.Row(rowOrder[x + 1]);
            float* third = target.Row(rowOrder[x + 2]), fourth = target.Row(rowOrder[x + 3]);
            float* tile = source.Origin + x;
            for (nint y = 0; y < rowOrder.Length; y += 4, tile += 4 * stride)
            {
                Vector128<float> a = Vector128.Load(tile), b = Vector128.Load(tile + stride);
                Vector128<float> c = Vector128.Load(tile + (2 * stride)), d = Vector128.Load(tile + (3 * stride));
                (a, b, c, d) = (ZipLow(a, c), ZipLow(b, d), ZipHigh(a, c), ZipHigh(b, d));
                ZipLow(a, b).Store(first + y);
                ZipHigh(a, b).Store(second + y);
                ZipLow(c, d).Store(third + y);
                ZipHigh(c, d).Store(fourth + y);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> ZipLow(Vector128<float> left, Vector128<float> right) =>
        Sse.IsSupported ? Sse.UnpackLow(left, right)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipLow(left, right)
        : Vector128.Create(left[0], right[0], left[1], right[1]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> ZipHigh(Vector128<float> left, Vector128<float> right) =>
        Sse.IsSupported ? Sse.UnpackHigh(left, right)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipHigh(left, right)
        : Vector128.Create(left[2], right[2], left[3], right[3]);
}
