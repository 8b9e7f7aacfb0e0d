using StreamConceal.Concealment.Networks;

namespace StreamConceal.Concealment.Background;

/// <summary>
/// The background filter's network: a cell's features in; the coefficients of its <see cref="BlendMask"/> out, and then the error
/// that will be left.
/// </summary>
internal static class BackgroundNetwork
{
    public const int ErrorAt = BlendMask.TermCount;

    /// <summary>Filled up to whole vectors.</summary>
    public const int Outputs = 16;

    private static readonly Lazy<Network> Embedded = new(() =>
    {
        Network network = NewNetwork();
        WeightsFile.ReadEmbedded("background.weights", network);
        return network;
    });

    /// <summary>The network that ships with the library; docs/training.md says how it is made.</summary>
    public static Network Trained => Embedded.Value;

    public static Network NewNetwork() => new(FeatureWriter.Count, 64, 32, Outputs);

    /// <summary>One plus the mean squared error after the blend. The output is the logarithm of its change.</summary>
    public static float ReadError(ReadOnlySpan<float> output, float drift) =>
        (1 + drift) * MathF.Exp(Math.Clamp(output[ErrorAt], -16, 16));
}
