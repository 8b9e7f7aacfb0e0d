using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Concealment.Backward.Passes;

/// <summary>
/// Follows the error along the chain of anchors, as Rauch, Tung and Striebel's smoother would: an estimate is carried forwards,
/// and then what later frames add to it is carried back. Networks stand in for the gains.
/// </summary>
internal sealed class Smoother(StepRunner runner, BackgroundModel background)
{
    /// <summary>Frames between two looks at the background.</summary>
    private const int LookEvery = 3;

    /// <summary>With fewer of its vectors at rest, the camera is taken to move.</summary>
    private const float Fixed = 0.5f;

    private readonly List<FrameRecord> anchors = [];
    private readonly DriftMap remaining = new();
    private readonly CarriedError forward = new();
    private readonly CarriedError backward = new();
    private Picture scratch;
    private long nextLook;

    // Counted from the start of the list: the anchors that have gone forward, and those that need no more walk back.
    private int forwarded;
    private int settled;

    /// <summary>Takes the next anchor, which is linked to the one before.</summary>
    public void Add(FrameRecord anchor)
    {
        anchors.Add(anchor);
        if (anchors.Count == 1)
        {
            background.Reset(anchor.Decoded);
            nextLook = 0;
            LookAt(anchor);
            forward.StartAt(anchor);
            forwarded = settled = 1;
        }

        GoForwardUntil(anchors.Count - 1);
    }

    /// <summary>Finishes an anchor with what is known now.</summary>
    /// <param name="anchor">One that has been added.</param>
    /// <param name="isEnding">No more will be added.</param>
    public void Settle(FrameRecord anchor, bool isEnding)
    {
        int index = anchors.IndexOf(anchor);
        if (index >= settled && !anchor.IsClean)
        {
            // A walk costs time for every anchor that waits, so it settles half of them.
            GoForwardUntil(isEnding ? anchors.Count : index + 1);
            settled = isEnding ? anchors.Count : (index + anchors.Count + 1) / 2;
            WalkBackTo(index);
        }
    }

    public void ForgetBefore(FrameRecord anchor)
    {
        int count = anchors.IndexOf(anchor);
        GoForwardUntil(count + 1);
        anchors.RemoveRange(0, count);
        (forwarded, settled) = (forwarded - count, Math.Max(1, settled - count));
    }

    public void Clear() => anchors.Clear();

    private FrameRecord? At(int index) => index >= 0 && index < anchors.Count ? anchors[index] : null;

    private void GoForwardUntil(int end)
    {
        for (; forwarded < end; forwarded++)
        {
            Advance(Pass.Forward, forward, forwarded, keeps: true);
            LookAt(anchors[forwarded]);
        }
    }

    /// <summary>Teaches the background from the cells that the forward pass has left sound.</summary>
    private void LookAt(FrameRecord frame)
    {
        if (frame.Number < nextLook)
        {
            return;
        }

        nextLook = frame.Number + LookEvery;
        if (frame.Stillness < Fixed)
        {
            background.Reset(frame.Decoded);
            return;
        }

        remaining.Clear();
        remaining.Open(frame.Columns, frame.Rows);
        for (int cell = 0; cell < frame.Columns * frame.Rows && !frame.IsClean; cell++)
        {
            (int y, int x) = Math.DivRem(cell, frame.Columns);
            remaining.Set(x, y, new Drift(Levels.Energy(frame.Uncertainties[x, y]) / Cell.LumaLength));
        }

        background.Learn(frame.Before(Pass.Backward), remaining, frame.Earlier.Cells);
    }

    private void WalkBackTo(int last)
    {
        // Nothing is carried back past a clean frame.
        int start = anchors.FindIndex(settled - 1, static anchor => anchor.IsClean);
        start = Math.Min(start < 0 ? anchors.Count : start, forwarded - 1);
        backward.StartAt(anchors[start]);
        for (int index = start - 1; index >= last; index--)
        {
            Advance(Pass.Backward, backward, index, keeps: index < settled);
        }
    }

    private void Advance(Pass pass, CarriedError carried, int index, bool keeps)
    {
        FrameRecord frame = anchors[index];
        if (frame.IsClean)
        {
            carried.StartAt(frame);
            return;
        }

        int side = pass == Pass.Backward ? 1 : -1;
        scratch.Fit(frame.Decoded);
        runner.Run(new Step(pass, frame, anchors[index + side], At(index + (2 * side)), At(index - side), carried, scratch));
        carried.HasError = true;
        if (keeps)
        {
            frame.Uncertainties.CopyFrom(carried.Uncertainties);
            frame.Keep(pass, ref scratch);
        }
    }
}
