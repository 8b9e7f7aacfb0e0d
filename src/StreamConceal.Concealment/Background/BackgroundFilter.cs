using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;
using StreamConceal.Concealment.Networks;

namespace StreamConceal.Concealment.Background;

/// <summary>
/// Under a fixed camera the encoder skips the background, so an error that a passer-by leaves in it would stay until the next
/// keyframe. This pulls the damaged samples that probably show the background towards the remembered one.
/// </summary>
[SkipLocalsInit]
internal sealed class BackgroundFilter(BackgroundModel background, Network network, IBackgroundTrainingHook? hook = null)
{
    /// <summary>All passes together move a cell by at most this many times the RMS error that concealment expected.</summary>
    public const float MaxCorrection = 5;

    /// <summary>Passes after which a cell at rest has had its chance. More filtering would only wear it away.</summary>
    public const int LongestRest = 6;

    /// <summary>With less allowance, a cell is as good as undamaged, or has been moved as far as it may.</summary>
    private const float LeastAllowance = 3;

    // The network's estimate of the error is held between a floor and a multiple of the allowance. It sees that estimate again
    // in the next frame, and could otherwise talk itself into ever greater errors.
    private const float LeastError = 0.2f;
    private const float MostOfAllowance = 4;

    /// <summary>
    /// Lowers the shares of a moving cell. The network weighs only this frame, but a figure's worn edge is copied into it again
    /// and again.
    /// </summary>
    private const float MovingPenalty = 0.6f;

    /// <summary>If more of the picture needs filtering, the light or the view has changed. This bounds the time.</summary>
    private const float MostCandidates = 0.5f;

    private const int Batch = 8;

    private readonly ActivityMap activity = new();
    private readonly Grid<(int X, int Y)> candidates = new();
    private readonly BlendMask[] masks = [.. Enumerable.Range(0, Batch).Select(_ => new BlendMask())];
    private readonly CellSamples[] views = new CellSamples[Batch];
    private readonly float[][] activations = network.NewActivations(Batch);
    private (bool WasSkipped, bool IsAnchor) latest = (true, true);

    /// <inheritdoc cref="ActivityMap.Interrupt"/>
    public void Interrupt()
    {
        activity.Interrupt();
        latest.WasSkipped = true;
    }

    /// <summary>Corrects the picture in place, and revises its drift.</summary>
    public void Apply(in BackgroundInput input)
    {
        // A correction is inherited, so every other picture is enough. But B-frames must not take the anchors' turns.
        latest = (!latest.WasSkipped && (latest.IsAnchor || !input.IsAnchor), input.IsAnchor);
        if (latest.WasSkipped || background.Samples is not { } remembered || !remembered.HasSizeOf(input.Current.Picture))
        {
            return;
        }

        activity.Update(input, remembered, background.Confidences);
        ReadOnlySpan<(int X, int Y)> waiting = FindCandidates(input);
        if (waiting.Length > MostCandidates * candidates.Cells.Length)
        {
            return;
        }

        Planes planes = new(input, remembered, new ContextFeatures(input, activity, background.Confidences));
        for (int first = 0; first < waiting.Length; first += Batch)
        {
            ReadOnlySpan<(int X, int Y)> batch = waiting.Slice(first, Math.Min(Batch, waiting.Length - first));
            for (int slot = 0; slot < batch.Length; slot++)
            {
                Describe(input, planes, batch[slot].X, batch[slot].Y, slot);
            }

            network.Run(activations, batch.Length);
            for (int slot = 0; slot < batch.Length; slot++)
            {
                Correct(input, planes, batch[slot].X, batch[slot].Y, slot);
            }
        }
    }

    private ReadOnlySpan<(int X, int Y)> FindCandidates(in BackgroundInput input)
    {
        candidates.Resize(activity.Cells.Columns, activity.Cells.Rows);
        (DriftMap drift, int count) = (input.Drift, 0);
        for (int y = 0; y < candidates.Rows; y++)
        {
            ReadOnlySpan<CellActivity> places = activity.Cells.Row(y);
            ReadOnlySpan<bool> lost = input.Current.Damage.Row(y / 2);
            for (int x = 0; x < places.Length; x++)
            {
                if (places[x] is { IsOccupied: true, Rest: <= LongestRest } && drift.Allowance(x, y) > LeastAllowance
                    && !lost[x >> 1] && background.Confidences[x, y].IsSeen)
                {
                    candidates.Cells[count++] = (x, y);
                }
            }
        }

        return candidates.Cells[..count];
    }

    private void Describe(in BackgroundInput input, in Planes planes, int x, int y, int slot)
    {
        ref CellSamples cell = ref views[slot];
        planes.Picture.Read(x, y, out cell.Now);
        planes.Previous.Read(x, y, out cell.Before);
        planes.Background.Read(x, y, out cell.Background);
        Cell predicted = cell.Before;
        if (Vector2.Round(input.DisplacementOf(x, y)) is var shift && shift != default)
        {
            planes.Previous.Fetch(
                0, (Cell.Size * x) + (int)shift.X, (Cell.Size * y) + (int)shift.Y, Cell.Size, Cell.Size, predicted, Cell.Size);
        }

        Span<float> row = activations[0].AsSpan(slot * FeatureWriter.Count, FeatureWriter.Count);
        FeatureWriter features = new(row);
        planes.Cells.Describe(x, y, ref features);
        masks[slot].Prepare(cell);
        SampleFeatures.Describe(cell, masks[slot], predicted, ref features);
        hook?.Observe(input, x, y, cell, row);
    }

    private void Correct(in BackgroundInput input, in Planes planes, int x, int y, int slot)
    {
        Span<float> output = activations[^1].AsSpan(slot * BackgroundNetwork.Outputs, BackgroundNetwork.Outputs);
        output[BlendMask.Bias] -= activity.Cells[x, y].Speed > 0 ? MovingPenalty : 0;
        masks[slot].Evaluate(output, out _, out Cell error);

        float allowed = MaxCorrection * MathF.Sqrt(input.Drift.Allowance(x, y));
        float wanted = MathF.Sqrt(Cell.Product(error, error) / Cell.LumaLength);
        float share = wanted > allowed ? allowed / wanted : 1, unused = Math.Max(0, allowed - wanted) / MaxCorrection;
        Cell.Add(ref views[slot].Now, error, -share);
        Cell.Clamp(ref views[slot].Now);
        planes.Picture.Write(x, y, views[slot].Now);

        float left = Math.Min(BackgroundNetwork.ReadError(output, input.Drift[x, y]) - 1, MostOfAllowance * unused * unused);
        input.Drift.Set(x, y, new Drift(Math.Max(LeastError, left), allowance: unused * unused));
        activity.Cells[x, y].Taken += input.IsAnchor ? share * Cell.Mean(error) : 0;
    }

    /// <summary>The pictures and tables that one call works on.</summary>
    private readonly ref struct Planes(in BackgroundInput input, Picture background, ContextFeatures places)
    {
        public readonly BytePlanes Picture = new(input.Current.Picture);
        public readonly BytePlanes Previous = new(input.Previous.Picture);
        public readonly BytePlanes Background = new(background);
        public readonly ContextFeatures Cells = places;
    }
}
