using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Restoration.Frames;
using StreamConceal.Concealment.Restoration.Model;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>
/// Takes a pass over a frame, in two sweeps. Within a sweep the rows are independent, so threads can share them, with the same
/// result for any number.
/// </summary>
internal sealed class StepRunner : IDisposable
{
    /// <summary>Fewer cells are done sooner than a thread wakes.</summary>
    private const int WorthAThread = 500;

    private readonly Findings findings;
    private readonly CellJudge[] judges;
    private readonly WorkCrew crew;
    private Step step;
    private bool isSecondSweep;
    private int lastRowTaken;

    public StepRunner(RestorationModel model, Backdrop backdrop, ITutor? tutor, int threads)
    {
        findings = new Findings(backdrop);
        judges = [.. Enumerable.Range(0, threads).Select(_ => new CellJudge(findings, model, tutor))];
        crew = new WorkCrew(TakeRows);
    }

    public void Run(in Step next)
    {
        step = next;
        step.Input(step.Frame).CopyTo(step.Target);
        findings.Resize(step.Frame.Columns, step.Frame.Rows);
        Sweep(isSecond: false);
        findings.StrengthSums.Build(findings.Strengths);
        findings.WitnessSums.Build(findings.Witnesses);
        Sweep(isSecond: true);
    }

    public void Dispose() => crew.Dispose();

    private void Sweep(bool isSecond)
    {
        (isSecondSweep, lastRowTaken) = (isSecond, -1);
        crew.Run(Math.Min(judges.Length, 1 + (step.Frame.Columns * step.Frame.Rows / WorthAThread)));
    }

    private void TakeRows(int worker)
    {
        ErrorCarrier carrier = new(step, findings);
        while (Interlocked.Increment(ref lastRowTaken) is var y && y < step.Frame.Rows)
        {
            if (isSecondSweep)
            {
                judges[worker].JudgeRow(step, y);
                continue;
            }

            for (int x = 0; x < step.Frame.Columns; x++)
            {
                carrier.Carry(x, y);
            }
        }
    }
}
