namespace StreamConceal.Concealment.Paper;

/// <summary>The settings of Seiler and Kaup's method. The defaults are the paper's.</summary>
public sealed record PaperParameters
{
    /// <summary>How the temporal estimate is found.</summary>
    public TemporalMethod Temporal { get; init; } = TemporalMethod.Dmve;

    /// <summary>Whether the temporal estimate is refined spatially.</summary>
    public bool Refine { get; init; } = true;

    /// <summary>ρ, the factor by which a sample's weight falls with each sample of distance: 0.5 to 1.</summary>
    public double Rho { get; init; } = 0.8;

    /// <summary>γ, the share of each projection that enters the model: above 0, up to 1.</summary>
    public double Gamma { get; init; } = 0.75;

    /// <summary>e_max, the RMS error on the ring from which the temporal estimate is ignored: above 0, up to 255.</summary>
    public double MaxError { get; init; } = 25;

    /// <summary>Iterations of the refinement: 1 to 10,000.</summary>
    public int Iterations { get; init; } = 200;

    /// <summary>The largest displacement tried in each direction, in samples: 0 to 64. The paper names none.</summary>
    public int SearchRange { get; init; } = 16;

    /// <summary>The width of the ring that DMVE matches and that judges every estimate, in samples: 1 to 16.</summary>
    public int RingWidth { get; init; } = 8;

    /// <summary>Each property that is out of range, and what it must be.</summary>
    internal IEnumerable<(string Key, string Message)> Validate()
    {
        (string Key, bool Holds, object Value, string Rule)[] rules =
        [
            (nameof(Temporal), Enum.IsDefined(Temporal), Temporal, "tr, ebma or dmve"),
            (nameof(Rho), Rho is >= 0.5 and <= 1, Rho, "from 0.5 to 1"),
            (nameof(Gamma), Gamma is > 0 and <= 1, Gamma, "above 0 and at most 1"),
            (nameof(MaxError), MaxError is > 0 and <= 255, MaxError, "above 0 and at most 255"),
            (nameof(Iterations), Iterations is >= 1 and <= 10_000, Iterations, "from 1 to 10000"),
            (nameof(SearchRange), SearchRange is >= 0 and <= 64, SearchRange, "from 0 to 64"),
            (nameof(RingWidth), RingWidth is >= 1 and <= DamageMap.BlockSize, RingWidth, "from 1 to 16"),
        ];
        foreach ((string key, bool holds, object value, string rule) in rules)
        {
            if (!holds)
            {
                yield return (key, FormattableString.Invariant($"must be {rule}, not {value}"));
            }
        }
    }
}
