using System.Runtime.CompilerServices;

namespace StreamConceal.Concealment.Kernels;

/// <summary>
/// Transforms the weighted signal and the weights. Both are real, so they travel as the two parts of one complex
/// transform and are separated by their symmetry. Each pass runs down the columns, one column a lane.
/// </summary>
internal static unsafe partial class TransformKernel
{
    /// <summary>
    /// Brings the weights to the order of the weighted samples, so that neither drowns in the other's rounding.
    /// </summary>
    private const float WeightScale = 64;

    /// <summary>Fills <paramref name="spectra"/> from a square area, padded with zeros to the size of the transform.</summary>
    public static void Run(
        VectorWidth width, ReadOnlySpan<float> signal, ReadOnlySpan<float> weights, int areaSize, Spectra spectra)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)areaSize, (uint)spectra.Size, nameof(areaSize));
        signal = signal[..(areaSize * areaSize)];
        weights = weights[..(areaSize * areaSize)];
        if (areaSize < spectra.Size)
        {
            spectra.FirstPass.Real.All.Clear();
            spectra.FirstPass.Imaginary.All.Clear();
        }

        switch (width)
        {
            case VectorWidth.Bits512:
                Run<Floats512>(signal, weights, areaSize, spectra);
                break;
            case VectorWidth.Bits256:
                Run<Floats256>(signal, weights, areaSize, spectra);
                break;
            case VectorWidth.Bits128:
                Run<Floats128>(signal, weights, areaSize, spectra);
                break;
            default:
                RunPlain(signal, weights, areaSize, spectra);
                break;
        }

        RepeatRows(spectra.Weights, spectra.Size);
    }

    /// <summary>Fills half a period above the one in the middle of a grid, and one row below it.</summary>
    private static void RepeatRows(FloatGrid grid, int size)
    {
        grid.All.Slice(size * grid.Stride, size / 2 * grid.Stride).CopyTo(grid.All);
        grid[size / 2].CopyTo(grid[3 * size / 2]);
    }

    private static void Run<T>(ReadOnlySpan<float> signal, ReadOnlySpan<float> weights, int areaSize, Spectra spectra)
        where T : struct, IFloatLanes<T>
    {
        fixed (float* samples = signal, factors = weights)
        {
            Pack<T>(samples, factors, areaSize, spectra);
        }

        TransformColumns<T>(spectra.FirstPass, areaSize, spectra.Basis);
        Transpose(spectra.FirstPass.Real, spectra.SecondPass.Real, spectra.Basis.InputOrder);
        Transpose(spectra.FirstPass.Imaginary, spectra.SecondPass.Imaginary, spectra.Basis.InputOrder);
        TransformColumns<T>(spectra.SecondPass, spectra.Size, spectra.Basis);

        // A margin must take whole vectors.
        if (spectra.Margin % T.Count == 0)
        {
            Separate<T>(spectra);
        }
        else
        {
            Separate<Floats256>(spectra);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack<T>(float* signal, float* weights, int areaSize, Spectra spectra)
        where T : struct, IFloatLanes<T>
    {
        for (int y = 0; y < areaSize; y++, signal += areaSize, weights += areaSize)
        {
            float* real = spectra.FirstPass.Real.Row(spectra.Basis.InputOrder[y]);
            float* imaginary = spectra.FirstPass.Imaginary.Row(spectra.Basis.InputOrder[y]);
            nint x = 0;
            for (; x + T.Count <= areaSize; x += T.Count)
            {
                T weight = T.Load(weights + x);
                T.Store(real + x, weight * T.Load(signal + x));
                T.Store(imaginary + x, weight * T.Broadcast(WeightScale));
            }

            for (; x < areaSize; x++)
            {
                real[x] = weights[x] * signal[x];
                imaginary[x] = weights[x] * WeightScale;
            }
        }
    }

    /// <summary>With Z' = conj Z[-k, -l], the real part's transform is (Z + Z')/2 and the imaginary part's (Z - Z')/2i.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Separate<T>(Spectra spectra)
        where T : struct, IFloatLanes<T>
    {
        int size = spectra.Size, margin = spectra.Margin;
        ComplexGrid joint = spectra.SecondPass;
        for (int row = 0; row < size; row++)
        {
            joint.Real.Row(row)[size] = joint.Real.Row(row)[0];
            joint.Imaginary.Row(row)[size] = joint.Imaginary.Row(row)[0];
        }

        T half = T.Broadcast(0.5f), unscale = T.Broadcast(0.5f / WeightScale);
        for (int row = 0; row < size; row++)
        {
            int mirror = row == 0 ? 0 : size - row;
            float* real = joint.Real.Row(row), imaginary = joint.Imaginary.Row(row);
            float* mirroredReal = joint.Real.Row(mirror) + size - (T.Count - 1);
            float* mirroredImaginary = joint.Imaginary.Row(mirror) + size - (T.Count - 1);
            float* weightReal = spectra.Weights.Row(row + (size / 2)) + margin;
            float* weightImaginary = weightReal + spectra.ToImaginary;
            float* residualReal = spectra.Residual.Real.Row(Math.Min(row, size / 2));
            float* residualImaginary = spectra.Residual.Imaginary.Row(Math.Min(row, size / 2));
            for (nint column = 0; column < size; column += T.Count)
            {
                T a = T.Load(real + column), b = T.Load(imaginary + column);
                T c = T.Reverse(T.Load(mirroredReal - column)), d = T.Reverse(T.Load(mirroredImaginary - column));
                StoreRepeated(weightReal, column, size, margin, (b + d) * unscale);
                StoreRepeated(weightImaginary, column, size, margin, (c - a) * unscale);
                if (row <= size / 2)
                {
                    T.Store(residualReal + column, (a + c) * half);
                    T.Store(residualImaginary + column, (b - d) * half);
                }
            }
        }
    }

    /// <summary>Stores a vector of the weights in its place, and a period to either side where that is in the margin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreRepeated<T>(float* row, nint column, nint size, nint margin, T value)
        where T : struct, IFloatLanes<T>
    {
        T.Store(row + column, value);
        if (column < margin)
        {
            T.Store(row + column + size, value);
        }

        if (column >= size - margin)
        {
            T.Store(row + column - size, value);
        }
    }
}
