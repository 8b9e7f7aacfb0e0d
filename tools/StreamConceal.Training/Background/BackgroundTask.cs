using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Networks;
using StreamConceal.Training.Learning;
using StreamConceal.Training.Scenes;

namespace StreamConceal.Training.Background;

/// <summary>Trains the network of the <see cref="BackgroundFilter"/>, on films from a fixed camera.</summary>
internal sealed class BackgroundTask(Footage footage) : ITrainingTask
{
    public IReadOnlyList<Network> Networks { get; } = [BackgroundNetwork.NewNetwork()];

    public int StepsInARound => 3000;

    public IObjective ObjectiveOf(int network) => new BackgroundObjective();

    public IEpisode Play(int seed) => new BackgroundEpisode(new Scene(footage, seed, isFixed: true), Networks[0], seed);
}
