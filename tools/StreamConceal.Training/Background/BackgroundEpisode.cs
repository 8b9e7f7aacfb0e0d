using System.Runtime.InteropServices;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Networks;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Training.Learning;
using StreamConceal.Training.Scenes;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Training.Background;

/// <inheritdoc/>
internal sealed class BackgroundEpisode : IEpisode, IBackgroundTrainingHook
{
    /// <summary>Making the film costs more than repairing it, so it is sent several times.</summary>
    private const int Transmissions = 3;

    /// <summary>The chance to take a typical cell. It fills the ring with some 1,500 films.</summary>
    private const float Taken = 0.08f;

    private readonly Scene scene;
    private readonly Random random;
    private readonly List<BackgroundExample> examples = [];
    private readonly List<int> frames = [];

    public BackgroundEpisode(Scene scene, Network network, int seed)
    {
        (this.scene, random) = (scene, new Random(seed));
        for (int transmission = 0; transmission < Transmissions; transmission++)
        {
            DatagramRecording feed = scene.Transmit(random);
            frames.Clear();
            float[] errors = Errors(feed, new RepairSettings { Threads = 1, BackgroundTraining = (network, this) });

            // PSNR is a logarithm, so an error costs by its share of what is left in its frame.
            Span<BackgroundExample> taken = CollectionsMarshal.AsSpan(examples)[^frames.Count..];
            for (int i = 0; i < taken.Length; i++)
            {
                taken[i].Weight /= errors[frames[i]];
            }

            if (transmission == 0)
            {
                float[] unfiltered = Errors(feed, new RepairSettings { Threads = 1, Preset = ConcealmentPreset.Fast });
                Gain = unfiltered.Zip(errors, (before, after) => 10 * Math.Log10(before / after)).Average();
            }
        }
    }

    public string Kind => "over the fast preset";

    public double Gain { get; }

    public ReadOnlySpan<float> ExamplesOf(int network) =>
        MemoryMarshal.Cast<BackgroundExample, float>(CollectionsMarshal.AsSpan(examples));

    void IBackgroundTrainingHook.Observe(
        in BackgroundInput input, int x, int y, in CellSamples views, ReadOnlySpan<float> features)
    {
        int index = Scene.IndexAt(input.Timestamp);

        // Cells with more at stake are taken more often, and count less. The choice must not depend on the cell's truth.
        Cell.Subtract(views.Now, views.Background, out Cell excess);
        float atStake = MathF.Sqrt(Cell.Energy(excess).Whole / Cell.LumaLength * (input.Drift[x, y] + 4));
        float chance = Math.Min(1, Taken * MathF.Sqrt(0.1f + (atStake / 100)));
        if ((uint)index < scene.Length && random.Chance(chance))
        {
            BackgroundExample example =
                new() { Views = views, Drift = input.Drift[x, y], Weight = Taken / chance / Cell.LumaLength };
            features.CopyTo(example.Input);
            new BytePlanes(scene.Frames[index]).Read(x, y, out example.Truth);
            examples.Add(example);
            frames.Add(index);
        }
    }

    private float[] Errors(DatagramRecording feed, RepairSettings settings)
    {
        float[] errors = new float[scene.Length];
        FeedPlayer.Play(feed, settings, Scene.Rate, scene.Length, (index, shown, _) =>
            errors[index] = scene.ErrorOf(shown.Picture, index));
        return errors;
    }
}
