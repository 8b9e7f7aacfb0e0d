namespace StreamConceal.Concealment.Paper;

/// <summary>The settings of Seiler and Kaup's method. The defaults are the paper's.</summary>
public sealed record PaperParameters
{
    /// <summary>Whether the temporal estimate is refined spatially.</summary>
    public bool Refine { get; init; } = true;
}
