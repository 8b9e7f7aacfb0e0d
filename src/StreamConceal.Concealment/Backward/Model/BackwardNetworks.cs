using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Networks;

namespace StreamConceal.Concealment.Backward.Model;

/// <summary>
/// A network for each <see cref="Pass"/>: a cell's <see cref="Features"/> in, its <see cref="NetworkOutput"/> out.
/// </summary>
internal sealed class BackwardNetworks
{
    private static readonly Lazy<BackwardNetworks> Embedded = new(() =>
    {
        BackwardNetworks model = new();
        WeightsFile.ReadEmbedded("backward.weights", model.Networks);
        return model;
    });

    /// <summary>The model that ships with the library; docs/training.md says how it is made.</summary>
    public static BackwardNetworks Trained => Embedded.Value;

    public IReadOnlyList<Network> Networks { get; } =
        [.. Enum.GetValues<Pass>().Select(_ => new Network(Features.Count, 160, 128, NetworkOutput.Width))];

    public Network this[Pass pass] => Networks[(int)pass];
}
