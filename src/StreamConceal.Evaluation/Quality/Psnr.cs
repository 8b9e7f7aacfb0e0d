using StreamConceal.Concealment;

namespace StreamConceal.Evaluation.Quality;

/// <summary>Peak signal-to-noise ratio of 8-bit samples, in dB.</summary>
internal static class Psnr
{
    /// <summary>What an exact match counts as. A higher figure would let a few still frames decide a mean.</summary>
    public const double Ceiling = 60;

    /// <summary>Over two planes of one size.</summary>
    public static double Of(Plane original, Plane result) =>
        From(SquaredError(original, result), (long)original.Width * original.Height);

    /// <summary>Over both chroma planes together.</summary>
    public static double OfChroma(Picture original, Picture result) => From(
        SquaredError(original.Cb, result.Cb) + SquaredError(original.Cr, result.Cr), 2L * original.Cb.Width * original.Cb.Height);

    /// <summary>Over the luma of the lost blocks alone, as in the paper.</summary>
    public static double OfLostBlocks(Plane original, Plane result, DamageMap damage)
    {
        long error = 0, samples = 0;
        for (int y = 0; y < original.Height; y++)
        {
            for (int x = 0; x < original.Width; x += DamageMap.BlockSize)
            {
                if (damage[x / DamageMap.BlockSize, y / DamageMap.BlockSize])
                {
                    int width = Math.Min(DamageMap.BlockSize, original.Width - x);
                    error += SquaredError(original.Row(y).Slice(x, width), result.Row(y).Slice(x, width));
                    samples += width;
                }
            }
        }

        return From(error, samples);
    }

    private static double From(long squaredError, long samples) =>
        squaredError == 0 ? Ceiling : Math.Min(Ceiling, 10 * Math.Log10(255.0 * 255 * samples / squaredError));

    private static long SquaredError(Plane original, Plane result)
    {
        long sum = 0;
        for (int y = 0; y < original.Height; y++)
        {
            sum += SquaredError(original.Row(y), result.Row(y));
        }

        return sum;
    }

    private static long SquaredError(ReadOnlySpan<byte> original, ReadOnlySpan<byte> result)
    {
        long sum = 0;
        for (int x = 0; x < original.Length; x++)
        {
            int difference = original[x] - result[x];
            sum += difference * difference;
        }

        return sum;
    }
}
