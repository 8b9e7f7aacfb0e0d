using StreamConceal.Concealment.Networks;

namespace StreamConceal.Concealment.Restoration.Model;

/// <summary>An anchor goes through the first two, a B-frame through the third, and either then through the last.</summary>
internal enum Pass
{
    Forward,
    Backward,
    Between,
    Polish,
}

/// <summary>A network for each <see cref="Pass"/>: a cell's <see cref="Features"/> in, its <see cref="Verdict"/> out.</summary>
internal sealed class RestorationModel
{
    private static readonly Lazy<RestorationModel> Embedded = new(() =>
    {
        RestorationModel model = new();
        WeightsFile.ReadEmbedded("restoration.weights", model.Networks);
        return model;
    });

    /// <summary>The model that ships with the library; docs/training.md says how it is made.</summary>
    public static RestorationModel Trained => Embedded.Value;

    public IReadOnlyList<Network> Networks { get; } =
        [.. Enum.GetValues<Pass>().Select(_ => new Network(Features.Count, 160, 128, Verdict.Width))];

    public Network this[Pass pass] => Networks[(int)pass];
}
