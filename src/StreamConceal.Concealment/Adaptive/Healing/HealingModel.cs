using StreamConceal.Concealment.Networks;

namespace StreamConceal.Concealment.Adaptive.Healing;

/// <summary>
/// The healer's network: a cell's <see cref="Symptoms"/> in; the coefficients of its <see cref="Remedy"/> out, and then the error
/// that will be left.
/// </summary>
internal static class HealingModel
{
    public const int ErrorAt = Remedy.TraitCount;

    /// <summary>Filled up to whole vectors.</summary>
    public const int Outputs = 16;

    private static readonly Lazy<Network> Embedded = new(() =>
    {
        Network network = NewNetwork();
        WeightsFile.ReadEmbedded("healing.weights", network);
        return network;
    });

    /// <summary>The network that ships with the library; docs/training.md says how it is made.</summary>
    public static Network Trained => Embedded.Value;

    public static Network NewNetwork() => new(Symptoms.Count, 64, 32, Outputs);

    /// <summary>One plus the mean squared error after the remedy. The output is the logarithm of its change.</summary>
    public static float ReadError(ReadOnlySpan<float> output, float drift) =>
        (1 + drift) * MathF.Exp(Math.Clamp(output[ErrorAt], -16, 16));
}
