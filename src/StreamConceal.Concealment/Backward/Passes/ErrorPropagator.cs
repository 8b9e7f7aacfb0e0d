using System.Numerics;
using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Backward.Cells;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>The first sweep over a frame, which makes the <see cref="SweepResults"/>.</summary>
[SkipLocalsInit]
internal readonly ref struct ErrorPropagator(in Step step, SweepResults sweeps)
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
        CellAction action = sweeps.Actions[x, y] = ChooseAction(x, y, vector);
        float credit = Credit(x, y, vector);
        (float Whole, float Varying) change = default;
        if (action == CellAction.Estimate || credit > 0)
        {
            CellSampler.Read(from, x, y, vector, out Cell moved);
            Cell.Subtract(samples, moved, out sweeps.Changes[x, y]);
            change = Cell.Energy(sweeps.Changes[x, y]);
        }

        sweeps.IntraChanges[x, y] = credit > 0 ? credit * Counted(change.Whole, change.Varying, samples) : default;
        Cell error = default;
        if (action != CellAction.None)
        {
            sweeps.CarriedUncertainties[x, y] = (step.Carried?.Uncertainties ?? step.From.Uncertainties).Under(x, y, vector);
            if (step.Carried is { HasError: true })
            {
                CellSampler.Read(step.Carried.Error, x, y, vector, out error);
                Cell.Subtract(samples, error, out samples);
            }
        }

        sweeps.Strengths[x, y] =
            action == CellAction.Estimate ? Counted(change.Whole, Cell.Energy(error).Whole, samples) : default;
        sweeps.Samples.Write(x, y, samples);
    }

    /// <summary>The levels of two energies and of a cell's detail.</summary>
    private static Weighted Counted(float first, float second, in Cell samples) =>
        new(Levels.Of(new Vector4(first, second, Cell.Energy(samples).Varying, 0)).AsVector3());

    /// <summary>What a cell is worth as one of the <see cref="SweepResults.IntraChanges"/>. Every second one is enough.</summary>
    private float Credit(int x, int y, Vector2 vector)
    {
        if (!step.FollowsChain || (x + y) % 2 == 0)
        {
            return 0;
        }

        CellMarks ours = step.Frame.Marks[x, y], theirs = step.From.Marks.Under(x, y, vector);
        float drift = Math.Max(ours.Drift, theirs.Drift);
        return (step.Side < 0 ? ours.Intra : theirs.Intra) < 0.5f ? 0 : 1 / (1 + (8 * drift * drift * drift));
    }

    /// <summary>
    /// A carried error is estimated again only where something has happened to it. An estimate can only take from it, so each
    /// needless one would lose a little for good.
    /// </summary>
    private CellAction ChooseAction(int x, int y, Vector2 vector) =>
        !step.Frame.NeedsWork(x, y) ? CellAction.None
        : step.FollowsChain && step.IsSteady(x, y, vector) ? CellAction.Propagate
        : CellAction.Estimate;
}
