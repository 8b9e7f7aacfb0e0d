using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Backward.Frames;
using StreamConceal.Concealment.Backward.Model;
using StreamConceal.Concealment.Backward.Passes;

namespace StreamConceal.Concealment.Backward;

/// <summary>
/// Estimates the error that concealment has left in a run of shown frames, and takes it out of copies of them. The anchors are
/// smoothed, the frames between take their errors from them, and each is post-filtered as it leaves. See
/// docs/backward-correction.md.
/// </summary>
internal sealed class BackwardCorrector : IDisposable
{
    /// <summary>
    /// The networks have not learnt anchors that lie further apart. In a longer run, as of drawn frames, one serves as an
    /// anchor: that bounds the frames to remember.
    /// </summary>
    public const int MostBFrames = 7;

    private readonly StepRunner runner;
    private readonly Smoother smoother;
    private readonly FrameAnalyzer analyzer = new();
    private readonly List<FrameRecord> frames = [];
    private readonly Stack<FrameRecord> spare = [];
    private Picture scratch;
    private Picture filtered;

    /// <summary>The frame last taken, as it left.</summary>
    private Picture shown;

    public BackwardCorrector(BackwardNetworks model, IBackwardTrainingHook? hook, int threads)
    {
        BackgroundModel background = new();
        runner = new StepRunner(model, background, hook, threads);
        smoother = new Smoother(runner, background);
    }

    /// <summary>How many of the frames last taken are still referred to. Their pictures must stay valid.</summary>
    public int Remembered { get; private set; }

    /// <summary>How many frames have been added and not taken.</summary>
    public int Waiting => frames.Count - Remembered;

    /// <summary>Whether <see cref="Take"/> would change the oldest waiting frame.</summary>
    public bool IsOldestDamaged => Remembered > 0 && !frames[Remembered].IsClean;

    /// <summary>Adds the next frame, which must consist of whole macroblocks. One of a new size clears all before it.</summary>
    public void Add(in AnnotatedPicture annotated, FrameRole role)
    {
        if (frames.Count > 0 && !frames[^1].Decoded.HasSizeOf(annotated.Picture))
        {
            Clear();
        }

        FrameRecord frame = spare.TryPop(out FrameRecord? reused) ? reused : new FrameRecord();
        FrameRecord? previous = frames.Count > 0 ? frames[^1] : null, anchor = FindAnchor(frames.Count, side: -1);
        frame.Number = (previous?.Number ?? 0) + 1;
        frame.IsAnchor = !role.IsBidirectional || anchor is null || frame.Number - anchor.Number > MostBFrames;
        analyzer.Analyze(annotated, role, frame, previous);
        if (previous is { IsIntra: true, IsAnchor: true } && FindAnchor(frames.Count - 1, side: -1) is { } before)
        {
            FrameAnalyzer.LendMotion(previous, frame);
            FrameAnalyzer.Link(before, previous);
        }

        frames.Add(frame);
        if (frame.IsAnchor)
        {
            if (anchor is not null)
            {
                FrameAnalyzer.Link(anchor, frame);
            }

            smoother.Add(frame);
        }
    }

    /// <summary>Lets the oldest waiting frame go.</summary>
    /// <param name="target">Takes it if <see cref="IsOldestDamaged"/>, and is not used otherwise.</param>
    /// <param name="isEnding">No more frames will be added.</param>
    public void Take(Picture target, bool isEnding)
    {
        if (IsOldestDamaged)
        {
            // To settle the newest frame would cost it its look ahead.
            FrameRecord frame = Settle(Remembered, isEnding);
            FrameRecord? next = Waiting > (isEnding ? 1 : 2) ? Settle(Remembered + 1, isEnding) : null;
            Step step = new(Pass.PostFilter, frame, frames[Remembered - 1], Past: null, next, Carried: null, target);
            runner.Run(step with { Origin = shown });
            filtered.Fit(target);
            target.CopyTo(filtered);
        }

        shown = IsOldestDamaged ? filtered : frames[Remembered].Decoded;
        if (frames[Remembered++].IsAnchor && FindAnchor(Remembered - 1, side: -1) is { } oldestNeeded)
        {
            smoother.ForgetBefore(oldestNeeded);
            for (; frames[0] != oldestNeeded; Remembered--)
            {
                spare.Push(frames[0]);
                frames.RemoveAt(0);
            }
        }
    }

    /// <summary>Forgets all frames, those that wait too.</summary>
    public void Clear()
    {
        smoother.Clear();
        frames.Clear();
        spare.Clear();
        Remembered = 0;
    }

    public void Dispose() => runner.Dispose();

    /// <summary>The nearest anchor on one side of a place in the list.</summary>
    private FrameRecord? FindAnchor(int index, int side)
    {
        for (index += side; index >= 0 && index < frames.Count; index += side)
        {
            if (frames[index].IsAnchor)
            {
                return frames[index];
            }
        }

        return null;
    }

    /// <summary>Makes a frame ready to be post-filtered.</summary>
    private FrameRecord Settle(int index, bool isEnding)
    {
        FrameRecord frame = frames[index];
        if (frame.IsAnchor)
        {
            smoother.Settle(frame, isEnding);
        }
        else if (!frame.IsClean && !frame.IsCorrected)
        {
            (FrameRecord before, FrameRecord? after) = (FindAnchor(index, side: -1)!, FindAnchor(index, side: 1));
            smoother.Settle(before, isEnding);
            smoother.Settle(after ?? before, isEnding);
            scratch.Fit(frame.Decoded);
            runner.Run(new Step(Pass.Between, frame, before, Past: null, after, Carried: null, scratch));
            frame.Keep(Pass.Between, ref scratch);
        }

        return frame;
    }
}
