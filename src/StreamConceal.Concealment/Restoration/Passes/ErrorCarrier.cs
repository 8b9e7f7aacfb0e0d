using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>The first sweep over a frame, which makes the <see cref="Findings"/>.</summary>
[SkipLocalsInit]
internal readonly ref struct ErrorCarrier(in Step step, Findings findings)
{
    private readonly Step step = step;
    private readonly BytePlanes own = new(step.Input(step.Frame));
    private readonly BytePlanes from = new(step.Input(step.From));

    /// <summary>Moves the known error into a cell, and measures its change.</summary>
    public void Carry(int x, int y)
    {
        own.Read(x, y, out Cell samples);
        (findings.Treatments[x, y], findings.Strengths[x, y]) = (Treatment.None, default);
        Vector2 vector = step.Frame.Towards(step.From, x, y);
        findings.Witnesses[x, y] = step.Polishes || (x + y) % 2 == 0 ? default : Testify(x, y, vector, samples);
        if (step.Frame.NeedsWork(x, y))
        {
            findings.CarriedDoubts[x, y] = (step.Trail?.Doubts ?? step.From.Doubts).Under(x, y, vector);
            Cell error = default;
            if (step.Trail is { HasError: true })
            {
                CellSampler.Read(step.Trail.Error, x, y, vector, out error);
            }

            float carried = Cell.Energy(error).Whole;
            bool isJudged = (findings.Treatments[x, y] = ChooseTreatment(x, y, vector)) == Treatment.Judge;
            if (isJudged)
            {
                CellSampler.Read(from, x, y, vector, out Cell moved);
                Cell.Subtract(samples, moved, out findings.Changes[x, y]);
            }

            Cell.Subtract(samples, error, out samples);
            if (isJudged)
            {
                Vector4 energies = new(Cell.Energy(findings.Changes[x, y]).Whole, carried, Cell.Energy(samples).Varying, 0);
                findings.Strengths[x, y] = Levels.Of(energies) + Vector4.UnitW;
            }
        }

        findings.Samples.Write(x, y, samples);
    }

    private Vector4 Testify(int x, int y, Vector2 vector, in Cell samples)
    {
        Vector4 ours = step.Frame.Marks[x, y], theirs = step.From.Marks.Under(x, y, vector);
        if ((step.Side < 0 ? ours.Y : theirs.Y) < 0.5f)
        {
            return default;
        }

        CellSampler.Read(from, x, y, vector, out Cell change);
        Cell.Subtract(samples, change, out change);
        (float whole, float varying) = Cell.Energy(change);
        float drift = Math.Max(ours.Z, theirs.Z), weight = 1 / (1 + (8 * drift * drift * drift));
        return weight * (Levels.Of(new Vector4(whole, varying, Cell.Energy(samples).Varying, 0)) + Vector4.UnitW);
    }

    /// <summary>
    /// A carried error is judged only where something has happened to it. Judging can only take from it, so each needless
    /// verdict would lose a little for good.
    /// </summary>
    private Treatment ChooseTreatment(int x, int y, Vector2 vector) =>
        !step.Polishes && step.IsSteady(x, y, vector) ? Treatment.PassOn : Treatment.Judge;
}
