namespace StreamConceal.Concealment.Kernels;

/// <content>The plain reference. It rounds as the vector code does.</content>
internal static partial class TransformKernel
{
    private static void RunPlain(ReadOnlySpan<float> signal, ReadOnlySpan<float> weights, int areaSize, Spectra spectra)
    {
        int[] reversed = spectra.Basis.BitReversed;
        ComplexGrid first = spectra.FirstPass, second = spectra.SecondPass;
        for (int y = 0; y < areaSize; y++)
        {
            Span<float> real = first.Real[reversed[y]], imaginary = first.Imaginary[reversed[y]];
            for (int x = 0; x < areaSize; x++)
            {
                real[x] = weights[(y * areaSize) + x] * signal[(y * areaSize) + x];
                imaginary[x] = weights[(y * areaSize) + x] * WeightScale;
            }
        }

        TransformColumnsPlain(first, areaSize, spectra.Basis);
        for (int y = 0; y < spectra.Size; y++)
        {
            for (int x = 0; x < spectra.Size; x++)
            {
                second.Real[reversed[x]][y] = first.Real[y][x];
                second.Imaginary[reversed[x]][y] = first.Imaginary[y][x];
            }
        }

        TransformColumnsPlain(second, spectra.Size, spectra.Basis);
        SeparatePlain(spectra);
    }

    private static void TransformColumnsPlain(ComplexGrid grid, int columns, FourierBasis basis)
    {
        for (int half = 1; half < basis.Size; half *= 2)
        {
            for (int pair = 0; pair < basis.Size / 2; pair++)
            {
                int phase = pair % half, row = (2 * pair) - phase, angle = phase * basis.Size / (2 * half);
                float cosine = basis.Waves.Real[1][angle], sine = basis.Waves.Imaginary[1][angle];
                Span<float> evenReal = grid.Real[row], evenImaginary = grid.Imaginary[row];
                Span<float> oddReal = grid.Real[row + half], oddImaginary = grid.Imaginary[row + half];
                for (int x = 0; x < columns; x++)
                {
                    float real = float.MultiplyAddEstimate(oddReal[x], cosine, oddImaginary[x] * sine);
                    float imaginary = float.MultiplyAddEstimate(oddImaginary[x], cosine, oddReal[x] * -sine);
                    (evenReal[x], oddReal[x]) = (evenReal[x] + real, evenReal[x] - real);
                    (evenImaginary[x], oddImaginary[x]) = (evenImaginary[x] + imaginary, evenImaginary[x] - imaginary);
                }
            }
        }
    }

    private static void SeparatePlain(Spectra spectra)
    {
        int size = spectra.Size, wrap = size - 1;
        ComplexGrid joint = spectra.SecondPass;
        for (int row = 0; row < size; row++)
        {
            for (int column = -size / 2; column < size + (size / 2); column++)
            {
                float a = joint.Real[row][column & wrap], b = joint.Imaginary[row][column & wrap];
                float c = joint.Real[-row & wrap][-column & wrap], d = joint.Imaginary[-row & wrap][-column & wrap];
                spectra.Weights.Real[row][column + (size / 2)] = (b + d) * (0.5f / WeightScale);
                spectra.Weights.Imaginary[row][column + (size / 2)] = (c - a) * (0.5f / WeightScale);
                if (row <= size / 2)
                {
                    spectra.Residual.Real[row][column & wrap] = (a + c) * 0.5f;
                    spectra.Residual.Imaginary[row][column & wrap] = (b - d) * 0.5f;
                }
            }
        }
    }
}
