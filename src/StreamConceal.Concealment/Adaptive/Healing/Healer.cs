using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Adaptive.Drift;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Networks;

namespace StreamConceal.Concealment.Adaptive.Healing;

/// <summary>
/// Under a fixed camera the encoder skips the background, so an error that a passer-by leaves in it would stay until the next
/// keyframe. This pulls the damaged samples that probably show the background towards the remembered one.
/// </summary>
[SkipLocalsInit]
internal sealed class Healer(Background background, Network network, IHealingTutor? tutor = null)
{
    /// <summary>All healing together moves a cell by at most this many times the RMS error that concealment expected.</summary>
    public const float Boldness = 5;

    /// <summary>Anchors after which a cell at rest has had its chance. More verdicts would only wear it away.</summary>
    public const int LongestRest = 12;

    /// <summary>A cell with less drift is judged only if it differs from the background.</summary>
    private const float Slight = 6;

    /// <summary>With less allowance, a cell is as good as undamaged, or has been moved as far as it may.</summary>
    private const float LeastAllowance = 0.3f;

    // The network's estimate of the error is held between a floor and a multiple of the allowance. It sees that estimate again
    // in the next frame, and could otherwise talk itself into ever greater errors.
    private const float LeastError = 0.2f;
    private const float MostOfAllowance = 4;

    /// <summary>
    /// Lowers the shares of a moving cell. The network weighs only this frame, but a figure's worn edge is copied into it again
    /// and again.
    /// </summary>
    private const float Caution = 0.6f;

    /// <summary>If more of the picture needs verdicts, the light or the view has changed. This bounds the time.</summary>
    private const float MostCases = 0.5f;

    private const int Batch = 8;

    private readonly Watch watch = new();
    private readonly Grid<(int X, int Y)> cases = new();
    private readonly Remedy[] remedies = [.. Enumerable.Range(0, Batch).Select(_ => new Remedy())];
    private readonly CellViews[] views = new CellViews[Batch];
    private readonly float[][] activations = network.NewActivations(Batch);

    /// <inheritdoc cref="Watch.Interrupt"/>
    public void Interrupt() => watch.Interrupt();

    /// <summary>Corrects the picture in place, and revises its drift.</summary>
    public void Heal(in Patient patient)
    {
        if (background.Samples is not { } remembered || !remembered.HasSizeOf(patient.Sight.Picture))
        {
            return;
        }

        watch.Survey(patient, remembered, background.Standings);
        ReadOnlySpan<(int X, int Y)> waiting = FindCases(patient);
        if (waiting.Length > MostCases * cases.Cells.Length)
        {
            return;
        }

        Ward ward = new(patient, remembered, new PlaceSymptoms(patient, watch, background.Standings));
        for (int first = 0; first < waiting.Length; first += Batch)
        {
            ReadOnlySpan<(int X, int Y)> batch = waiting.Slice(first, Math.Min(Batch, waiting.Length - first));
            for (int slot = 0; slot < batch.Length; slot++)
            {
                Examine(patient, ward, batch[slot].X, batch[slot].Y, slot);
            }

            network.Run(activations, batch.Length);
            for (int slot = 0; slot < batch.Length; slot++)
            {
                Treat(patient, ward, batch[slot].X, batch[slot].Y, slot);
            }
        }
    }

    private ReadOnlySpan<(int X, int Y)> FindCases(in Patient patient)
    {
        cases.Resize(watch.Places.Columns, watch.Places.Rows);
        (DriftMap drift, int count) = (patient.Drift, 0);
        for (int y = 0; y < cases.Rows; y++)
        {
            ReadOnlySpan<Place> places = watch.Places.Row(y);
            ReadOnlySpan<bool> lost = patient.Sight.Damage.Row(y / 2);
            for (int x = 0; x < places.Length; x++)
            {
                if (places[x].Rest <= LongestRest && drift.Allowance(x, y) > LeastAllowance
                    && (places[x].IsOccupied || drift[x, y] >= Slight) && !lost[x >> 1] && background.Standings[x, y].IsSeen)
                {
                    cases.Cells[count++] = (x, y);
                }
            }
        }

        return cases.Cells[..count];
    }

    private void Examine(in Patient patient, in Ward ward, int x, int y, int slot)
    {
        ref CellViews cell = ref views[slot];
        ward.Picture.Read(x, y, out cell.Now);
        ward.Previous.Read(x, y, out cell.Before);
        ward.Background.Read(x, y, out cell.Background);
        Cell predicted = cell.Before;
        if (Vector2.Round(patient.DisplacementOf(x, y)) is var shift && shift != default)
        {
            ward.Previous.Fetch(
                0, (Cell.Size * x) + (int)shift.X, (Cell.Size * y) + (int)shift.Y, Cell.Size, Cell.Size, predicted, Cell.Size);
        }

        Span<float> row = activations[0].AsSpan(slot * Symptoms.Count, Symptoms.Count);
        Symptoms symptoms = new(row);
        ward.Places.Describe(x, y, ref symptoms);
        remedies[slot].Prepare(cell);
        SampleSymptoms.Describe(cell, remedies[slot], predicted, ref symptoms);
        tutor?.Observe(patient, x, y, cell, row);
    }

    private void Treat(in Patient patient, in Ward ward, int x, int y, int slot)
    {
        Span<float> verdict = activations[^1].AsSpan(slot * HealingModel.Outputs, HealingModel.Outputs);
        verdict[Remedy.Bias] -= watch.Places[x, y].Speed > 0 ? Caution : 0;
        remedies[slot].Prescribe(verdict, out _, out Cell error);

        float allowed = Boldness * MathF.Sqrt(patient.Drift.Allowance(x, y));
        float wanted = MathF.Sqrt(Cell.Product(error, error) / Cell.LumaLength);
        float share = wanted > allowed ? allowed / wanted : 1, unused = Math.Max(0, allowed - wanted) / Boldness;
        Cell.Add(ref views[slot].Now, error, -share);
        Cell.Clamp(ref views[slot].Now);
        ward.Picture.Write(x, y, views[slot].Now);

        float left = Math.Min(HealingModel.ReadError(verdict, patient.Drift[x, y]) - 1, MostOfAllowance * unused * unused);
        patient.Drift.Revise(x, y, Math.Max(LeastError, left), unused * unused);
        watch.Places[x, y].Taken += patient.IsAnchor ? share * Cell.Mean(error) : 0;
    }

    /// <summary>The pictures and tables that one call works on.</summary>
    private readonly ref struct Ward(in Patient patient, Picture background, PlaceSymptoms places)
    {
        public readonly BytePlanes Picture = new(patient.Sight.Picture);
        public readonly BytePlanes Previous = new(patient.Previous.Picture);
        public readonly BytePlanes Background = new(background);
        public readonly PlaceSymptoms Places = places;
    }
}
