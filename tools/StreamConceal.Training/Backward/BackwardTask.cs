using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Concealment.Networks;
using StreamConceal.Training.Learning;
using StreamConceal.Training.Scenes;

namespace StreamConceal.Training.Backward;

/// <summary>Trains the network of each <see cref="Pass"/>, on films of every kind.</summary>
internal sealed class BackwardTask(Footage footage) : ITrainingTask
{
    /// <summary>One film in so many is of the kind that the background filter has worked on.</summary>
    private const int FixedEvery = 7;

    private readonly BackwardNetworks model = new();

    public IReadOnlyList<Network> Networks => model.Networks;

    public int StepsInARound => 1500;

    public IObjective ObjectiveOf(int network) => new Objective((Pass)network);

    public IEpisode Play(int seed) => new BackwardEpisode(new Scene(footage, seed, isFixed: seed % FixedEvery == 0), model, seed);

    private sealed class Objective(Pass pass) : IObjective
    {
        public int ExampleLength => Example.Length;

        public void SetFirstOutput(Span<float> output)
        {
            for (int i = 0; i < NetworkOutput.Shares; i++)
            {
                output[i] = NetworkOutput.Least(pass)[i % CellSpectra.Count] < 0 ? 0 : -4;
            }
        }

        public void Slopes(Span<float> example, ReadOnlySpan<float> output, Span<float> slopes) =>
            new Example(example).Slopes(pass, output, slopes);
    }
}
