using StreamConceal.Concealment.Networks;

namespace StreamConceal.Training.Learning;

/// <summary>Some networks that work together, and the way to get examples for them.</summary>
internal interface ITrainingTask
{
    IReadOnlyList<Network> Networks { get; }

    int StepsInARound { get; }

    IObjective ObjectiveOf(int network);

    /// <summary>Runs the networks as they are on a new film. This is called on several threads at once.</summary>
    IEpisode Play(int seed);
}

/// <summary>One film sent through one lossy network and the real repairer, with examples taken along the way.</summary>
internal interface IEpisode
{
    /// <summary>The circumstances that the log tells apart.</summary>
    string Kind { get; }

    /// <summary>What the networks have added to the mean luma PSNR, in dB.</summary>
    double Gain { get; }

    ReadOnlySpan<float> ExamplesOf(int network);
}
