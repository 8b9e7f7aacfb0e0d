namespace StreamConceal.Impairment.Models;

/// <summary>
/// The SplitMix64 generator. <see cref="Random"/> does not promise the same numbers for a seed in later runtimes.
/// </summary>
internal sealed class Dice(ulong seed)
{
    private ulong state = seed;

    /// <summary>Evenly from 0 up to, but never, 1.</summary>
    public double Next() => (NextBits() >> 11) / (double)(1UL << 53);

    public bool Chance(double share) => Next() < share;

    /// <summary>Makes dice for one model, so that switching on another leaves its throws as they were.</summary>
    public Dice Fork() => new(NextBits());

    private ulong NextBits()
    {
        ulong bits = state += 0x9E37_79B9_7F4A_7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58_476D_1CE4_E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D0_49BB_1331_11EB;
        return bits ^ (bits >> 31);
    }
}
