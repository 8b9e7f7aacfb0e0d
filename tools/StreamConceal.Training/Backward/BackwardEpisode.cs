using System.Numerics;
using System.Runtime.InteropServices;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Concealment.Cells;
using StreamConceal.Evaluation.Feeds;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Training.Learning;
using StreamConceal.Training.Scenes;

namespace StreamConceal.Training.Backward;

/// <inheritdoc/>
internal sealed class BackwardEpisode : IEpisode, IBackwardTrainingHook
{
    private readonly Scene scene;
    private readonly Random random;
    private readonly List<float>[] examples = [.. Enum.GetValues<Pass>().Select(_ => new List<float>())];
    private readonly List<(Pass Pass, int Start, int Frame)> taken = [];
    private readonly float[] errorsAsDecoded;
    private readonly float[] errorsAsShown;
    private readonly CellSpectra error = new();
    private readonly float[] products = new float[NetworkOutput.Shares * CellSpectra.Count];

    public BackwardEpisode(Scene scene, BackwardNetworks model, int seed)
    {
        (this.scene, random) = (scene, new Random(seed));
        (errorsAsDecoded, errorsAsShown) = (new float[scene.Length], new float[scene.Length]);
        int lookAhead = random.OneOf([3, 20, 120, 120, 120, 120, 120]);
        Kind = $"with look-ahead {lookAhead}";
        RepairSettings settings =
            new() { Preset = ConcealmentPreset.Best, LookAhead = lookAhead, Threads = 1, Training = (model, this) };
        FeedPlayer.Play(scene.Transmit(random), settings, Scene.Rate, scene.Length, (index, shown, _) =>
        {
            if (errorsAsDecoded[index] > 0)
            {
                errorsAsShown[index] = scene.ErrorOf(shown.Picture, index);
                Gain += 10 * Math.Log10(errorsAsDecoded[index] / errorsAsShown[index]) / scene.Length;
            }
        });

        // PSNR is a logarithm, so an error costs by its share of what is left in its frame.
        foreach ((Pass pass, int start, int frame) in taken.Where(example => errorsAsShown[example.Frame] > 0))
        {
            new Example(CollectionsMarshal.AsSpan(examples[(int)pass]).Slice(start, Example.Length)).Weight *=
                errorsAsDecoded[frame] / errorsAsShown[frame];
        }
    }

    public string Kind { get; }

    public double Gain { get; private set; }

    /// <summary>
    /// For each pass, the chance to take a cell with its frame's mean error. Worse ones are taken more often, and count less.
    /// The chances fill each ring with some 1,500 films: from fewer, a network learns the films and not the rule.
    /// </summary>
    private static ReadOnlySpan<float> Taken => [0.18f, 0.18f, 0.3f, 0.03f];

    public ReadOnlySpan<float> ExamplesOf(int network) => CollectionsMarshal.AsSpan(examples[network]);

    void IBackwardTrainingHook.Observe(
        Pass pass, FrameRecord frame, CellState cell, ReadOnlySpan<float> features, Vector4 uncertainty)
    {
        int index = Scene.IndexAt(frame.Role.Timestamp);
        if ((uint)index >= scene.Length)
        {
            return;
        }

        if (errorsAsDecoded[index] == 0)
        {
            errorsAsDecoded[index] = scene.ErrorOf(frame.Decoded, index);
        }

        // The choice must not depend on the cell's truth.
        float unit = Cell.LumaLength * errorsAsDecoded[index];
        float atStake = Levels.Energy(uncertainty) + ((Energy(cell, ErrorTerm.Carried) + Energy(cell, ErrorTerm.Alternative)) / 4)
            + (pass != Pass.PostFilter ? Energy(cell, ErrorTerm.Change) / 2 : 0);
        float chance = Math.Min(1, Taken[(int)pass] * MathF.Pow(0.1f + (atStake / unit), 0.8f));
        if (random.Chance(chance))
        {
            List<float> list = examples[(int)pass];
            taken.Add((pass, list.Count, index));
            CollectionsMarshal.SetCount(list, list.Count + Example.Length);
            Example example = new(CollectionsMarshal.AsSpan(list)[^Example.Length..]);
            example.Weight = Taken[(int)pass] / (chance * unit);
            features.CopyTo(example.Features);

            // Only what loss has done is passed on from frame to frame. What is shown may be better than that.
            Measure(cell, (pass == Pass.PostFilter ? scene.Originals : scene.Frames)[index], example);
        }
    }

    private static float Energy(CellState cell, ErrorTerm term) => Vector4.Sum(Features.Product(cell.Products, term, term));

    private void Measure(CellState cell, Picture truth, Example example)
    {
        new BytePlanes(truth).Read(cell.X, cell.Y, out Cell right);
        Cell.Subtract(cell.Samples, right, out Cell difference);
        for (int i = 0; i < CellSpectra.Count; i++)
        {
            error.Set(i, difference);
        }

        error.Transform();
        cell.Products.CopyTo(example.Products);
        error.Products(error, products);
        Features.Product(products, default, default).CopyTo(example.Errors);
        error.Products(cell.Terms, products);
        for (int band = 0; band < CellSpectra.Bands; band++)
        {
            products.AsSpan(band * CellSpectra.Count * CellSpectra.Count, CellSpectra.Count)
                .CopyTo(example.Matches[(band * CellSpectra.Count)..]);
        }
    }
}
