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

    /// <summary>Joins transforms four at a time for as long as it can, which halves the trips through memory.</summary>
    private static void TransformColumns<T>(ComplexGrid grid, int columns, FourierBasis basis)
        where T : struct, IFloatLanes<T>
    {
        int length = 1;
        for (; 4 * length <= basis.BinarySize; length *= 4)
        {
            JoinQuarters<T>(grid, columns, basis, length);
        }

        if (length < basis.BinarySize)
        {
            JoinHalves<T>(grid, columns, basis);
        }
        else if (length < basis.Size)
        {
            JoinThirds<T>(grid, columns, basis);
        }
    }

    /// <summary>The input is in bit-reversed order, so the quarters of each transform lie in the order 0, 2, 1, 3.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void JoinQuarters<T>(ComplexGrid grid, int columns, FourierBasis basis, int length)
        where T : struct, IFloatLanes<T>
    {
        nint quarter = length * grid.Real.Stride;
        for (int phase = 0; phase < length; phase++)
        {
            int at = phase * basis.Size / (4 * length);
            Twiddle<T> once = new(basis, 1, at), twice = new(basis, 2, at), thrice = new(basis, 3, at);
            for (int row = phase; row < basis.Size; row += 4 * length)
            {
                float* real = grid.Real.Row(row), imaginary = grid.Imaginary.Row(row);
                for (float* end = real + columns; real < end; real += T.Count, imaginary += T.Count)
                {
                    T ar = T.Load(real), ai = T.Load(imaginary);
                    twice.Turn(real + quarter, imaginary + quarter, out T cr, out T ci);
                    (ar, ai, cr, ci) = (ar + cr, ai + ci, ar - cr, ai - ci);
                    once.Turn(real + (2 * quarter), imaginary + (2 * quarter), out T br, out T bi);
                    thrice.Turn(real + (3 * quarter), imaginary + (3 * quarter), out T dr, out T di);
                    (br, bi, dr, di) = (br + dr, bi + di, br - dr, bi - di);
                    T.Store(real, ar + br);
                    T.Store(imaginary, ai + bi);
                    T.Store(real + quarter, cr + di);
                    T.Store(imaginary + quarter, ci - dr);
                    T.Store(real + (2 * quarter), ar - br);
                    T.Store(imaginary + (2 * quarter), ai - bi);
                    T.Store(real + (3 * quarter), cr - di);
                    T.Store(imaginary + (3 * quarter), ci + dr);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void JoinHalves<T>(ComplexGrid grid, int columns, FourierBasis basis)
        where T : struct, IFloatLanes<T>
    {
        nint half = basis.Size / 2 * grid.Real.Stride;
        for (int row = 0; row < basis.Size / 2; row++)
        {
            Twiddle<T> once = new(basis, 1, row);
            float* real = grid.Real.Row(row), imaginary = grid.Imaginary.Row(row);
            for (float* end = real + columns; real < end; real += T.Count, imaginary += T.Count)
            {
                T ar = T.Load(real), ai = T.Load(imaginary);
                once.Turn(real + half, imaginary + half, out T br, out T bi);
                T.Store(real, ar + br);
                T.Store(imaginary, ai + bi);
                T.Store(real + half, ar - br);
                T.Store(imaginary + half, ai - bi);
            }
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
            Twiddle<T> once = new(basis, 1, row), twice = new(basis, 2, row);
            float* real = grid.Real.Row(row), imaginary = grid.Imaginary.Row(row);
            for (float* end = real + columns; real < end; real += T.Count, imaginary += T.Count)
            {
                T ar = T.Load(real), ai = T.Load(imaginary);
                once.Turn(real + third, imaginary + third, out T br, out T bi);
                twice.Turn(real + (2 * third), imaginary + (2 * third), out T cr, out T ci);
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
