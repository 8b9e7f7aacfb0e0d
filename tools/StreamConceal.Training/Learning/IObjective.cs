namespace StreamConceal.Training.Learning;

/// <summary>What a network is to learn. An example is a row of floats that begins with the network's input.</summary>
internal interface IObjective
{
    int ExampleLength { get; }

    /// <summary>Sets the output of an untrained network, which should change next to nothing. It starts as zeros.</summary>
    void SetFirstOutput(Span<float> output);

    /// <summary>Sets the slope of an example's cost by each of the network's outputs.</summary>
    void Slopes(Span<float> example, ReadOnlySpan<float> output, Span<float> slopes);
}
