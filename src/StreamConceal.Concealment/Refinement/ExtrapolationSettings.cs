namespace StreamConceal.Concealment.Refinement;

/// <summary>How a <see cref="SelectiveExtrapolator"/> builds its model.</summary>
/// <param name="Iterations">The most terms to add.</param>
/// <param name="Gamma">γ, the share of each projection that is kept: the orthogonality deficiency compensation.</param>
internal readonly record struct ExtrapolationSettings(int Iterations, float Gamma)
{
    /// <summary>
    /// A bin competes with its energy times (1 - f/f_max) to this power. Zero, as in the paper, prefers nothing.
    /// Changing it rebuilds a table, so keep to one value for each extrapolator.
    /// </summary>
    public float LowFrequencyBias { get; init; }

    /// <summary>Stop as soon as the best projection coefficient is no larger than this, in sample levels.</summary>
    public float StopBelow { get; init; }
}
