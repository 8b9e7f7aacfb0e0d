using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>The first sweep over a frame, which makes the <see cref="Findings"/>.</summary>
[SkipLocalsInit]
internal readonly ref struct ErrorCarrier(in Step step, Findings findings)
{
    private readonly Step step = step;
    private readonly BytePlanes own = new(step.Input(step.Frame));
    private readonly BytePlanes from = new(step.Origin);

    public void CarryRow(int y)
    {
        for (int x = 0; x < step.Frame.Columns; x++)
        {
            Carry(x, y);
        }
    }

    /// <summary>Moves the known error into a cell, and measures its change.</summary>
    private void Carry(int x, int y)
    {
        own.Read(x, y, out Cell samples);
        Vector2 vector = step.Frame.Towards(step.From, x, y);
        Treatment treatment = findings.Treatments[x, y] = ChooseTreatment(x, y, vector);
        float credit = Credit(x, y, vector);
        (float Whole, float Varying) change = default;
        if (treatment == Treatment.Judge || credit > 0)
        {
            CellSampler.Read(from, x, y, vector, out Cell moved);
            Cell.Subtract(samples, moved, out findings.Changes[x, y]);
            change = Cell.Energy(findings.Changes[x, y]);
        }

        findings.Witnesses[x, y] = credit > 0 ? credit * Counted(change.Whole, change.Varying, samples) : default;
        Cell error = default;
        if (treatment != Treatment.None)
        {
            findings.CarriedDoubts[x, y] = (step.Trail?.Doubts ?? step.From.Doubts).Under(x, y, vector);
            if (step.Trail is { HasError: true })
            {
                CellSampler.Read(step.Trail.Error, x, y, vector, out error);
                Cell.Subtract(samples, error, out samples);
            }
        }

        findings.Strengths[x, y] =
            treatment == Treatment.Judge ? Counted(change.Whole, Cell.Energy(error).Whole, samples) : default;
        findings.Samples.Write(x, y, samples);
    }

    /// <summary>The levels of two energies and of a cell's detail, and a 1 to count it by.</summary>
    private static Vector4 Counted(float first, float second, in Cell samples) =>
        Levels.Of(new Vector4(first, second, Cell.Energy(samples).Varying, 0)) + Vector4.UnitW;

    /// <summary>What a cell is worth as one of the <see cref="Findings.Witnesses"/>. Every second one is enough.</summary>
    private float Credit(int x, int y, Vector2 vector)
    {
        if (!step.FollowsChain || (x + y) % 2 == 0)
        {
            return 0;
        }

        Vector4 ours = step.Frame.Marks[x, y], theirs = step.From.Marks.Under(x, y, vector);
        float drift = Math.Max(ours.Z, theirs.Z);
        return (step.Side < 0 ? ours.Y : theirs.Y) < 0.5f ? 0 : 1 / (1 + (8 * drift * drift * drift));
    }

    /// <summary>
    /// A carried error is judged only where something has happened to it. Judging can only take from it, so each needless
    /// verdict would lose a little for good.
    /// </summary>
    private Treatment ChooseTreatment(int x, int y, Vector2 vector) =>
        !step.Frame.NeedsWork(x, y) ? Treatment.None
        : step.FollowsChain && step.IsSteady(x, y, vector) ? Treatment.PassOn
        : Treatment.Judge;
}
