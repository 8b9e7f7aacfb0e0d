using StreamConceal.Evaluation;
using StreamConceal.Evaluation.Blocks;

namespace StreamConceal.Corpus.Tests;

/// <summary>The paper's experiment on the paper's clip, against its table I.</summary>
public class ForemanTests
{
    private static readonly Lazy<Dictionary<string, (double Direct, double Refined)>> Table = new(() => new BlockExperiment()
        .Run(new Clip(SharedCorpus.PathOf("clips/foreman.mp4"), "foreman", maxFrames: 151), withPictures: false, default)
        .Results.ToDictionary(row => (string)row["temporal"], row => ((double)row["directPsnr"], (double)row["refinedPsnr"])));

    [CorpusTheory]
    [InlineData("dmve", 32.9, 33.6)]
    [InlineData("ebma", 29.7, 30.8)]
    public void The_papers_figures_are_reproduced(string temporal, double direct, double refined)
    {
        Assert.Equal(direct, Table.Value[temporal].Direct, tolerance: 0.3);
        Assert.Equal(refined, Table.Value[temporal].Refined, tolerance: 0.3);
    }

    [CorpusFact]
    public void Refinement_rescues_temporal_replacement() =>
        Assert.InRange(Table.Value["tr"].Refined - Table.Value["tr"].Direct, 1.3, 3);

    [CorpusFact]
    public void The_default_method_is_well_ahead_of_the_paper() => Assert.InRange(Table.Value["adaptive"].Refined, 35.0, 40);
}
