using System.Diagnostics;
using System.Globalization;
using StreamConceal.Concealment.Networks;
using StreamConceal.Training.Background;
using StreamConceal.Training.Backward;
using StreamConceal.Training.Learning;
using StreamConceal.Training.Scenes;

const int EpisodesInARound = 40;
const float HighestRate = 0.002f;

// A trained network gets other films, smaller steps, and none until there are examples enough not to be learnt by heart.
const int FirstResumedEpisode = 2_000_000;
const float HighestResumedRate = 0.0003f;
const int RoundsOfCollecting = 20;

bool resumes = args is [.., "--resume"];
if (args[..^(resumes ? 1 : 0)] is not [("background" or "backward") and string subject, string folder, string file, string count]
    || !int.TryParse(count, CultureInfo.InvariantCulture, out int rounds) || rounds < 1)
{
    Console.Error.WriteLine("usage: StreamConceal.Training background|backward FOOTAGE-FOLDER WEIGHTS-FILE ROUNDS [--resume]");
    return 2;
}

if (resumes && rounds <= RoundsOfCollecting)
{
    Console.Error.WriteLine($"error: --resume needs more than {RoundsOfCollecting} rounds, since those only collect examples");
    return 2;
}

Footage footage = new(folder);
ITrainingTask task = subject == "background" ? new BackgroundTask(footage) : new BackwardTask(footage);
if (resumes)
{
    WeightsFile.Read(new MemoryStream(File.ReadAllBytes(file)), task.Networks);
}

Optimizer[] optimizers = [.. task.Networks.Select((network, index) => new Optimizer(network, task.ObjectiveOf(index), index))];
Array.ForEach(optimizers, resumes ? optimizer => optimizer.Resume() : optimizer => optimizer.Initialize());
Stopwatch clock = Stopwatch.StartNew();
for (int round = 0; round < rounds; round++)
{
    // The seeds and the order of the examples are fixed, so the result does not depend on the number of cores.
    IEpisode[] episodes = new IEpisode[EpisodesInARound];
    Parallel.For(0, episodes.Length, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, i =>
        episodes[i] = task.Play(seed: (resumes ? FirstResumedEpisode : 0) + (round * episodes.Length) + i));

    float rate = (resumes ? HighestResumedRate : HighestRate) * (1.02f + MathF.Cos(MathF.PI * (round + 0.5f) / rounds)) / 2;
    Parallel.For(0, optimizers.Length, network =>
    {
        Array.ForEach(episodes, episode => optimizers[network].Examples.Add(episode.ExamplesOf(network)));
        for (int step = 0; step < (resumes && round < RoundsOfCollecting ? 0 : task.StepsInARound); step++)
        {
            optimizers[network].Step(rate);
        }
    });

    using FileStream weights = File.Create(file);
    WeightsFile.Write(weights, task.Networks);
    IEnumerable<string> gains = episodes.GroupBy(episode => episode.Kind).OrderBy(group => group.Key, StringComparer.Ordinal)
        .Select(group => $"{group.Average(episode => episode.Gain):+0.00;-0.00} dB {group.Key}");
    Console.WriteLine($"round {round + 1}, {clock.Elapsed.TotalSeconds:F0} s: {string.Join(", ", gains)}");
}

return 0;
