using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Backward.Model;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>
/// Takes a pass over a frame, in three sweeps. Within a sweep the rows are independent, so threads can share them, with the
/// same result for any number.
/// </summary>
internal sealed class StepRunner : IDisposable
{
    /// <summary>Fewer cells are done sooner than a thread wakes.</summary>
    private const int WorthAThread = 500;

    private readonly SweepResults sweeps;
    private readonly CellCorrector[] correctors;
    private readonly WorkerPool workers;
    private Step step;
    private Sweep sweep;
    private int lastRowTaken;

    public StepRunner(BackwardNetworks model, BackgroundModel background, IBackwardTrainingHook? hook, int threads)
    {
        sweeps = new SweepResults(background);
        correctors = [.. Enumerable.Range(0, threads).Select(_ => new CellCorrector(sweeps, model, hook))];
        workers = new WorkerPool(TakeRows);
    }

    private enum Sweep
    {
        Carry,
        Estimate,
        JoinRows,
    }

    public void Run(in Step next)
    {
        step = next;
        step.Input(step.Frame).CopyTo(step.Target);
        sweeps.Resize(step.Frame.Columns, step.Frame.Rows);
        Take(Sweep.Carry);
        sweeps.StrengthSums.Build(sweeps.Strengths);
        if (step.FollowsChain)
        {
            sweeps.IntraChangeSums.Build(sweeps.IntraChanges);
        }

        Take(Sweep.Estimate);
        Take(Sweep.JoinRows);
    }

    public void Dispose() => workers.Dispose();

    private void Take(Sweep next)
    {
        (sweep, lastRowTaken) = (next, -1);
        workers.Run(Math.Min(correctors.Length, 1 + (step.Frame.Columns * step.Frame.Rows / WorthAThread)));
    }

    private void TakeRows(int worker)
    {
        while (Interlocked.Increment(ref lastRowTaken) is var y && y < step.Frame.Rows)
        {
            switch (sweep)
            {
                case Sweep.Carry:
                    new ErrorPropagator(step, sweeps).CarryRow(y);
                    break;
                case Sweep.Estimate:
                    correctors[worker].CorrectRow(step, y);
                    new Deblocker(step, sweeps, isVertical: true).FilterRow(y);
                    break;
                default:
                    new Deblocker(step, sweeps, isVertical: false).FilterRow(y);
                    break;
            }
        }
    }
}
