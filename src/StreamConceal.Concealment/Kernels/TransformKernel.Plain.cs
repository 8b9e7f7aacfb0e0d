namespace StreamConceal.Concealment.Kernels;

/// <content>The plain reference. It rounds as the vector code does.</content>
internal static partial class TransformKernel
{
    private static void RunPlain(ReadOnlySpan<float> signal, ReadOnlySpan<float> weights, int areaSize, Spectra spectra)
    {
        int[] order = spectra.Basis.InputOrder;
        ComplexGrid first = spectra.FirstPass, second = spectra.SecondPass;
        for (int y = 0; y < areaSize; y++)
        {
            Span<float> real = first.Real[order[y]], imaginary = first.Imaginary[order[y]];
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
                second.Real[order[x]][y] = first.Real[y][x];
                second.Imaginary[order[x]][y] = first.Imaginary[y][x];
            }
        }

        TransformColumnsPlain(second, spectra.Size, spectra.Basis);
        SeparatePlain(spectra);
    }

    private static void TransformColumnsPlain(ComplexGrid grid, int columns, FourierBasis basis)
    {
        int length = 1;
        for (; 4 * length <= basis.BinarySize; length *= 4)
        {
            JoinQuartersPlain(grid, columns, basis, length);
        }

        if (length < basis.BinarySize)
        {
            JoinHalvesPlain(grid, columns, basis);
        }
        else if (length < basis.Size)
        {
            JoinThirdsPlain(grid, columns, basis);
        }
    }

    private static void JoinQuartersPlain(ComplexGrid grid, int columns, FourierBasis basis, int length)
    {
        for (int i = 0; i < basis.Size / 4; i++)
        {
            int phase = i % length, angle = phase * basis.Size / (4 * length);
            int a = (4 * (i - phase)) + phase, c = a + length, b = c + length, d = b + length;
            TurnPlain(grid, b, columns, basis, angle);
            TurnPlain(grid, c, columns, basis, 2 * angle);
            TurnPlain(grid, d, columns, basis, 3 * angle);
            AddAndSubtractPlain(grid, a, c, columns);
            AddAndSubtractPlain(grid, b, d, columns);
            TurnPlain(grid, d, columns, basis, basis.Size / 4);
            AddAndSubtractPlain(grid, a, b, columns);
            AddAndSubtractPlain(grid, c, d, columns);
        }
    }

    private static void JoinHalvesPlain(ComplexGrid grid, int columns, FourierBasis basis)
    {
        for (int row = 0, half = basis.Size / 2; row < half; row++)
        {
            TurnPlain(grid, row + half, columns, basis, row);
            AddAndSubtractPlain(grid, row, row + half, columns);
        }
    }

    private static void JoinThirdsPlain(ComplexGrid grid, int columns, FourierBasis basis)
    {
        int third = basis.BinarySize;
        for (int row = 0; row < third; row++)
        {
            Span<float> ar = grid.Real[row], br = grid.Real[row + third], cr = grid.Real[row + (2 * third)];
            Span<float> ai = grid.Imaginary[row], bi = grid.Imaginary[row + third], ci = grid.Imaginary[row + (2 * third)];
            TurnPlain(grid, row + third, columns, basis, row);
            TurnPlain(grid, row + (2 * third), columns, basis, 2 * row);
            for (int x = 0; x < columns; x++)
            {
                float middleReal = ar[x] - (0.5f * (br[x] + cr[x])), middleImaginary = ai[x] - (0.5f * (bi[x] + ci[x]));
                float sideReal = SineOfThirdTurn * (bi[x] - ci[x]), sideImaginary = SineOfThirdTurn * (br[x] - cr[x]);
                (ar[x], ai[x]) = (ar[x] + (br[x] + cr[x]), ai[x] + (bi[x] + ci[x]));
                (br[x], bi[x]) = (middleReal + sideReal, middleImaginary - sideImaginary);
                (cr[x], ci[x]) = (middleReal - sideReal, middleImaginary + sideImaginary);
            }
        }
    }

    private static void AddAndSubtractPlain(ComplexGrid grid, int row, int otherRow, int columns)
    {
        foreach (FloatGrid part in (ReadOnlySpan<FloatGrid>)[grid.Real, grid.Imaginary])
        {
            Span<float> first = part[row], second = part[otherRow];
            for (int x = 0; x < columns; x++)
            {
                (first[x], second[x]) = (first[x] + second[x], first[x] - second[x]);
            }
        }
    }

    private static void TurnPlain(ComplexGrid grid, int row, int columns, FourierBasis basis, int angle)
    {
        Span<float> real = grid.Real[row][..columns], imaginary = grid.Imaginary[row];
        float cosine = basis.Waves.Real[1][angle], sine = basis.Waves.Imaginary[1][angle];
        for (int x = 0; x < real.Length; x++)
        {
            (real[x], imaginary[x]) = ((real[x] * cosine) + (imaginary[x] * sine), (imaginary[x] * cosine) - (real[x] * sine));
        }
    }

    private static void SeparatePlain(Spectra spectra)
    {
        int size = spectra.Size;
        ComplexGrid joint = spectra.SecondPass;
        for (int row = 0; row < size; row++)
        {
            Span<float> real = joint.Real[row], mirroredReal = joint.Real[(size - row) % size];
            Span<float> imaginary = joint.Imaginary[row], mirroredImaginary = joint.Imaginary[(size - row) % size];
            Span<float> weightReal = spectra.Weights[row + (size / 2)];
            Span<float> weightImaginary = weightReal[spectra.ToImaginary..];
            for (int column = 0; column < size; column++)
            {
                int mirror = column == 0 ? 0 : size - column;
                float a = real[column], b = imaginary[column], c = mirroredReal[mirror], d = mirroredImaginary[mirror];
                for (int place = (column + spectra.Margin) % size; place < size + (2 * spectra.Margin); place += size)
                {
                    weightReal[place] = (b + d) * (0.5f / WeightScale);
                    weightImaginary[place] = (c - a) * (0.5f / WeightScale);
                }

                if (row <= size / 2)
                {
                    spectra.Residual.Real[row][column] = (a + c) * 0.5f;
                    spectra.Residual.Imaginary[row][column] = (b - d) * 0.5f;
                }
            }
        }
    }
}
