using StreamConceal.Concealment;

namespace StreamConceal.Evaluation.Quality;

/// <summary>
/// Structural similarity (Wang, Bovik, Sheikh and Simoncelli, 2004), averaged over 8×8 windows that lie 4 samples apart,
/// which is how x264 and FFmpeg report it.
/// </summary>
internal static class Ssim
{
    private const int Cell = 4;
    private const int WindowSamples = 4 * Cell * Cell;

    /// <summary>(0.01·255)², over the window's size: FFmpeg's scale, kept so that the figures agree.</summary>
    private const double LuminanceFloor = 0.01 * 255 * 0.01 * 255 / WindowSamples;
    private const double ContrastFloor = 0.03 * 255 * 0.03 * 255;

    /// <summary>Over two planes of one size, at least 8×8.</summary>
    public static double Of(Plane original, Plane result)
    {
        int columns = original.Width / Cell, rows = original.Height / Cell;
        ArgumentOutOfRangeException.ThrowIfLessThan(Math.Min(original.Width, original.Height), 2 * Cell, nameof(original));
        Sums[] upper = new Sums[columns], lower = new Sums[columns];
        double total = 0;
        for (int row = 0; row < rows; row++)
        {
            (upper, lower) = (lower, upper);
            Array.Clear(lower);
            for (int y = row * Cell; y < (row + 1) * Cell; y++)
            {
                AddLine(original.Row(y), result.Row(y), lower);
            }

            for (int column = 1; row > 0 && column < columns; column++)
            {
                total += OfWindow(upper[column - 1] + upper[column] + lower[column - 1] + lower[column]);
            }
        }

        return total / ((columns - 1) * (rows - 1));
    }

    private static void AddLine(ReadOnlySpan<byte> original, ReadOnlySpan<byte> result, Span<Sums> cells)
    {
        for (int cell = 0; cell < cells.Length; cell++)
        {
            Sums sums = cells[cell];
            for (int x = cell * Cell; x < (cell + 1) * Cell; x++)
            {
                int a = original[x], b = result[x];
                sums += new Sums(a, b, (a * a) + (b * b), a * b);
            }

            cells[cell] = sums;
        }
    }

    private static double OfWindow(Sums sums)
    {
        double meanA = (double)sums.A / WindowSamples, meanB = (double)sums.B / WindowSamples;
        double variances = (sums.Squares - (sums.A * meanA) - (sums.B * meanB)) / (WindowSamples - 1);
        double covariance = (sums.Products - (sums.A * meanB)) / (WindowSamples - 1);
        return ((2 * meanA * meanB) + LuminanceFloor) * ((2 * covariance) + ContrastFloor)
            / (((meanA * meanA) + (meanB * meanB) + LuminanceFloor) * (variances + ContrastFloor));
    }

    private readonly record struct Sums(int A, int B, int Squares, int Products)
    {
        public static Sums operator +(Sums left, Sums right) =>
            new(left.A + right.A, left.B + right.B, left.Squares + right.Squares, left.Products + right.Products);
    }
}
