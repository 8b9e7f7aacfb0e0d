using StreamConceal.Concealment.Adaptive.Healing;
using StreamConceal.Concealment.Networks;
using StreamConceal.Training.Learning;
using StreamConceal.Training.Scenes;

namespace StreamConceal.Training.Healing;

/// <summary>Trains the network of the <see cref="Healer"/>, on films from a fixed camera.</summary>
internal sealed class HealingCourse(Footage footage) : ICourse
{
    public IReadOnlyList<Network> Networks { get; } = [HealingModel.NewNetwork()];

    public int StepsInARound => 3000;

    public IObjective ObjectiveOf(int network) => new HealingObjective();

    public ILesson Teach(int seed) => new HealingLesson(new Scene(footage, seed, isFixed: true), Networks[0], seed);
}
