using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Restoration.Frames;
using StreamConceal.Concealment.Restoration.Model;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>
/// Takes a pass over a frame, in three sweeps. Within a sweep the rows are independent, so threads can share them, with the
/// same result for any number.
/// </summary>
internal sealed class StepRunner : IDisposable
{
    /// <summary>Fewer cells are done sooner than a thread wakes.</summary>
    private const int WorthAThread = 500;

    private readonly Findings findings;
    private readonly CellJudge[] judges;
    private readonly WorkCrew crew;
    private Step step;
    private Sweep sweep;
    private int lastRowTaken;

    public StepRunner(RestorationModel model, Backdrop backdrop, ITutor? tutor, int threads)
    {
        findings = new Findings(backdrop);
        judges = [.. Enumerable.Range(0, threads).Select(_ => new CellJudge(findings, model, tutor))];
        crew = new WorkCrew(TakeRows);
    }

    private enum Sweep
    {
        Carry,
        Judge,
        JoinRows,
    }

    public void Run(in Step next)
    {
        step = next;
        step.Input(step.Frame).CopyTo(step.Target);
        findings.Resize(step.Frame.Columns, step.Frame.Rows);
        Take(Sweep.Carry);
        findings.StrengthSums.Build(findings.Strengths);
        if (step.FollowsChain)
        {
            findings.WitnessSums.Build(findings.Witnesses);
        }

        Take(Sweep.Judge);
        Take(Sweep.JoinRows);
    }

    public void Dispose() => crew.Dispose();

    private void Take(Sweep next)
    {
        (sweep, lastRowTaken) = (next, -1);
        crew.Run(Math.Min(judges.Length, 1 + (step.Frame.Columns * step.Frame.Rows / WorthAThread)));
    }

    private void TakeRows(int worker)
    {
        while (Interlocked.Increment(ref lastRowTaken) is var y && y < step.Frame.Rows)
        {
            switch (sweep)
            {
                case Sweep.Carry:
                    new ErrorCarrier(step, findings).CarryRow(y);
                    break;
                case Sweep.Judge:
                    judges[worker].JudgeRow(step, y);
                    new SeamCloser(step, findings, isUpright: true).CloseRow(y);
                    break;
                default:
                    new SeamCloser(step, findings, isUpright: false).CloseRow(y);
                    break;
            }
        }
    }
}
