using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Guidance;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Substream;

/// <summary>Puts a second stream to use for the main one's repair, for as long as it is seen to show the same.</summary>
internal sealed class SubstreamGuide : IDisposable
{
    /// <summary>
    /// Frames from one look at a clean stream to the next. It is odd, so that a stream at half the rate is met.
    /// </summary>
    private const int LookEvery = 7;

    /// <summary>A correction is inherited, so between holes every other frame is enough.</summary>
    private const int DriftEvery = 2;
    private const int MostFrames = 150;

    /// <summary>A trouble is named once it has lasted this long.</summary>
    private const long Patience = AccessUnit.ClockRate;

    private static readonly TimeSpan Kept = TimeSpan.FromSeconds(2);

    private readonly ISubstreamSource source;
    private readonly TimeSpan latency;
    private readonly RepairLog log;
    private readonly List<SubstreamFrame> frames = [];
    private readonly SubstreamAligner aligner;
    private readonly Guide guide = new();
    private readonly GuidedMotion motion;
    private (int Width, int Height) mainSize;
    private TimeSpan now;
    private long? lastMet;
    private long lastSettled;
    private int sinceSample = LookEvery;
    private int sinceLook = LookEvery;
    private int unchanged;
    private int named;

    public SubstreamGuide(ISubstreamSource source, TimeSpan latency, RepairLog log)
    {
        (this.source, this.latency, this.log) = (source, latency, log);
        (aligner, motion) = (new SubstreamAligner(frames), new GuidedMotion(guide));
    }

    public SubstreamState State { get; private set; } = SubstreamState.Aligning;

    private bool IsTrusted => aligner.Offset is not null && guide.Agrees == true;

    /// <summary>Takes in the frames that are ready when something of the main stream arrives at this time.</summary>
    public void AdvanceTo(TimeSpan arrival)
    {
        now = arrival > now ? arrival : now;
        while (TakeFrame(mayWait: false))
        {
        }
    }

    /// <summary>While the main stream is silent: takes one more frame, and gives its instant on the main stream's line.</summary>
    public long? NextInstant(TimeSpan until) =>
        IsTrusted && source.Take(until, mayWait: false) is { } frame && Add(frame) ? frame.Timestamp - aligner.Offset : null;

    /// <summary>What measures the motion in the holes of a frame; null if the second stream cannot.</summary>
    public IMotionGuide? MotionFor(VideoFrame main, long timestamp, in FrameTiming timing)
    {
        if (Admit(main) is null || !IsTrusted || frames.Count == 0)
        {
            return null;
        }

        // At a lower rate, the next frame shows where things were heading.
        long reach = frames[^1].Duration / 2;
        SubstreamFrame? frame = Find(timestamp, timing.Interval / 2) ?? Find(timestamp + reach, Math.Min(reach, timing.Interval));
        return frame is null || !IsTrusted
            ? null
            : motion.By(frame.Samples, (float)(frame.Timestamp - aligner.Offset!.Value - timestamp) / timing.Interval, mainSize);
    }

    /// <summary>Whether it is worth trying <see cref="Follow"/> on a tainted frame before its turn.</summary>
    public bool HasFrameFor(long timestamp, in FrameTiming timing) =>
        aligner.Offset is not null && Find(timestamp, timing.Interval / 2) is not null;

    /// <summary>Learns from a frame, and corrects what is tainted of it. Returns whether that changed it.</summary>
    /// <param name="frame">At its coded size.</param>
    /// <param name="lost">Its holes; null if it was drawn.</param>
    /// <param name="facts">Its facts.</param>
    /// <param name="timing">The stream's.</param>
    /// <param name="isRepeated">
    /// Whether it only repeats an earlier frame, so that any near one of the second stream is better.
    /// </param>
    public bool Follow(VideoFrame frame, DamageMap? lost, in FrameFacts facts, in FrameTiming timing, bool isRepeated = false)
    {
        if (Admit(frame) is not { } visible)
        {
            Report(SubstreamState.Unsuited);
            return false;
        }

        GuideFrame main = new(visible, facts.TaintLevels, DamageMap.BlocksIn(frame.Width));
        long slack = isRepeated && frames.Count > 0 ? frames[^1].Duration : timing.Interval / 2;
        Align(main, facts, slack, isDrawn: lost is null);
        bool hasChanged = Correct(main, lost, facts, slack);
        Judge(facts.Timestamp);
        return hasChanged;
    }

    public void Dispose() => frames.ForEach(source.Return);

    /// <summary>The visible part of a main frame, if it is of a kind that can be guided. A new size ends the alignment.</summary>
    private Picture? Admit(VideoFrame frame)
    {
        if (!frame.IsYuv420 || frame.Visible() is not { Width: >= Guide.LeastSize, Height: >= Guide.LeastSize } visible)
        {
            return null;
        }

        if (mainSize != (visible.Width, visible.Height))
        {
            mainSize = (visible.Width, visible.Height);
            aligner.Forget();
        }

        return visible;
    }

    /// <summary>Shows the aligner a frame now and then: a whole one, or after a long wait one with few holes.</summary>
    private void Align(in GuideFrame main, in FrameFacts facts, long slack, bool isDrawn)
    {
        int interval = aligner.IsSettling ? 3 : LookEvery;
        sinceSample = isDrawn ? 0 : sinceSample;
        if (++sinceSample >= interval && 4 * facts.MacroblocksConcealed <= (sinceSample > 2 * interval ? facts.Macroblocks : 0))
        {
            sinceSample = 0;
            if (aligner.Sample(main.Picture.Luma, facts, slack, disagrees: guide.Agrees == false))
            {
                guide.Reset(aligner.View);
            }
        }
    }

    private bool Correct(in GuideFrame main, DamageMap? lost, in FrameFacts facts, long slack)
    {
        bool corrects = IsTrusted && !main.Taint.IsEmpty;
        int every = !corrects ? LookEvery : lost is null || facts.MacroblocksConcealed > 0 ? 1 : DriftEvery;
        bool isWanted = ++sinceLook >= every || guide.Agrees is null;
        if ((corrects && isWanted ? Find(facts.Timestamp, slack) : aligner.At(facts.Timestamp, slack)) is not { } partner)
        {
            return false;
        }

        lastMet = facts.Timestamp;
        sinceLook = isWanted ? 0 : sinceLook;
        return isWanted && guide.Follow(main, lost, partner.Samples);
    }

    /// <summary>Waits for a frame that should be on its way, but no longer than the latency allows.</summary>
    private SubstreamFrame? Find(long timestamp, long slack)
    {
        while (State == SubstreamState.Aligned && frames is [.., var latest]
            && latest.Timestamp + latest.Duration - slack <= timestamp + aligner.Offset && TakeFrame(mayWait: true))
        {
        }

        return aligner.At(timestamp, slack);
    }

    private bool TakeFrame(bool mayWait)
    {
        SubstreamFrame? frame = source.Take(now + latency, mayWait);
        _ = frame is not null && Add(frame);
        return frame is not null;
    }

    /// <summary>False if the second stream has begun anew.</summary>
    private bool Add(SubstreamFrame frame)
    {
        bool goesOn = frames is not [.., var latest]
            || (frame.Timestamp > latest.Timestamp && frame.Samples.Picture.HasSizeOf(latest.Samples.Picture));
        unchanged = frames.Count > 0 && frame.Thumbnail.Cells.SequenceEqual(frames[^1].Thumbnail.Cells) ? unchanged + 1 : 0;
        while (frames.Count > 0 && (!goesOn || frames.Count >= MostFrames || frame.ArrivedAt - frames[0].ArrivedAt > Kept))
        {
            source.Return(frames[0]);
            frames.RemoveAt(0);
        }

        frames.Add(frame);
        if (!goesOn)
        {
            aligner.Forget();
        }

        return goesOn;
    }

    private void Judge(long timestamp)
    {
        bool meets = timestamp - lastMet < Patience / 2;
        SubstreamState state = frames is not [.., var latest] || now - latest.ReadyAt > Kept / 2 ? SubstreamState.Silent
            : aligner.Offset is not null && !meets && unchanged <= 3 ? SubstreamState.Late
            : IsTrusted && meets ? SubstreamState.Aligned
            : aligner.Offset is not null && guide.Agrees is null && meets ? SubstreamState.Aligning
            : unchanged > 3 ? SubstreamState.Frozen
            : SubstreamState.Mismatched;
        lastSettled = state is SubstreamState.Aligned or SubstreamState.Aligning || named == 0 ? timestamp : lastSettled;
        named |= 1 << (int)SubstreamState.Aligning;

        // A camera can take seconds to answer, and then to send a keyframe.
        long patience = frames.Count == 0 ? 4 * Patience : Patience;
        Report(state == SubstreamState.Aligned || timestamp - lastSettled >= patience ? state : SubstreamState.Aligning);
    }

    /// <summary>The log hears of each state once.</summary>
    private void Report(SubstreamState state)
    {
        (State, int before) = (state, named);
        named |= 1 << (int)state;
        if (named == before)
        {
            return;
        }

        if (state == SubstreamState.Aligned)
        {
            log.SubstreamAligned();
            return;
        }

        log.SubstreamUnused(state switch
        {
            SubstreamState.Silent => "brings no picture",
            SubstreamState.Frozen => "is frozen",
            SubstreamState.Unsuited => "has a main stream that is tiny, or not 8-bit 4:2:0",
            SubstreamState.Late => "arrives later than --latency allows",
            _ => "shows another picture, or is seconds behind",
        });
    }
}
