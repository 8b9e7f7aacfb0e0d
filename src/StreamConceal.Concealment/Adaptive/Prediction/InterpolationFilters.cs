using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Kernels;

namespace StreamConceal.Concealment.Adaptive.Prediction;

/// <summary>
/// Filters for each sixteenth of a sample, at several degrees of softness. Where a vector is uncertain, the estimate
/// with the least error is the mean over where it may point, and a softer filter takes that mean at no extra cost.
/// </summary>
internal static class InterpolationFilters
{
    public const int Phases = 16;

    /// <summary>The standard deviation, in samples, of the softest filter. Six taps hold no more.</summary>
    public const float MaxSpread = 1.5f;

    private const int Levels = 13;

    private static readonly FilterTaps[] Table = Build();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref readonly FilterTaps For(int phase, float spread) =>
        ref Table[((int)Math.Min((uint)Level(spread), Levels - 1) * Phases) + phase];

    private static int Level(float spread) => float.ConvertToIntegerNative<int>((spread * ((Levels - 1) / MaxSpread)) + 0.5f);

    private static FilterTaps[] Build()
    {
        // Lanczos 3 at every sixteenth of a sample.
        Span<float> sharp = stackalloc float[(3 * Phases) + 1];
        for (int i = 0; i < sharp.Length; i++)
        {
            float x = (float)i / Phases;
            sharp[i] = i == 0 ? 1 : 3 * float.SinPi(x) * float.SinPi(x / 3) / (MathF.PI * MathF.PI * x * x);
        }

        FilterTaps[] table = new FilterTaps[Levels * Phases];
        Span<float> soft = stackalloc float[sharp.Length];
        for (int level = 0; level < Levels; level++)
        {
            Soften(sharp, level * MaxSpread / (Levels - 1), soft);
            for (int phase = 0; phase < Phases; phase++)
            {
                table[(level * Phases) + phase] = Quantize(soft, phase);
            }
        }

        return table;
    }

    private static void Soften(ReadOnlySpan<float> sharp, float spread, Span<float> soft)
    {
        soft.Clear();
        int reach = (int)(3 * spread * Phases);
        for (int shift = -reach; shift <= reach; shift++)
        {
            float weight = reach == 0 ? 1 : MathF.Exp(-0.5f * shift * shift / (spread * spread * Phases * Phases));
            for (int i = Math.Max(0, shift - sharp.Length + 1); i < Math.Min(soft.Length, shift + sharp.Length); i++)
            {
                soft[i] += weight * sharp[Math.Abs(i - shift)];
            }
        }
    }

    /// <summary>Rounds the running total rather than each tap, which keeps both the gain and the position.</summary>
    private static FilterTaps Quantize(ReadOnlySpan<float> response, int phase)
    {
        Span<float> running = stackalloc float[FilterTaps.Count];
        float total = 0;
        for (int tap = 0; tap < FilterTaps.Count; tap++)
        {
            // The last tap has no twin at phase 0, and would pull a soft filter to one side.
            int distance = Math.Abs(((tap - FilterTaps.Before) * Phases) - phase);
            running[tap] = total += response[distance] * Math.Min(1, ((3f * Phases) - distance) / Phases);
        }

        FilterTaps taps = default;
        for (int tap = 0, given = 0; tap < FilterTaps.Count; given += taps[tap++])
        {
            taps[tap] = (short)(MathF.Round(running[tap] * FilterTaps.Total / total) - given);
        }

        return taps;
    }
}
