using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Presentation;

/// <summary>
/// The third stage of the repair: one frame for each frame sent, in display order. It fills the slots that losses left
/// empty, and it alone sets the times that outputs see.
/// </summary>
internal sealed class Playout<TPicture>(IFrameRenderer<TPicture> renderer, RepairLog log, bool joinAtOnce)
    where TPicture : PictureRecord
{
    /// <summary>A minute at 30 frames a second. After a longer outage the timestamps jump.</summary>
    private const int MaxFramesForAGap = 1800;

    /// <summary>A stream that offers no entry point for this many frames is shown as it is.</summary>
    private const int MaxFramesBeforeJoining = 300;

    /// <summary>Across a longer gap two frames have too little in common, and the first is held.</summary>
    private const int MaxInterpolated = 8;

    private readonly DisplayQueue<TPicture> queue = new();
    private State state = new() { MadeUpUntil = long.MinValue, LastCertain = long.MinValue, HasJoined = joinAtOnce };

    /// <summary>How many frames wait for their turn.</summary>
    public int Count => queue.Count;

    /// <summary>The time of the latest frame that has had its turn.</summary>
    public long? PlayedUntil => state.PlayedUntil;

    /// <summary>Whether a slot that is yet to be played may be empty.</summary>
    public bool ExpectsLoss => state.MayBeLost > 0;

    public void NoteLoss(in LossNotice loss)
    {
        state.MayBeLost = (int)Math.Min(MaxFramesForAGap, (long)state.MayBeLost + loss.Pictures);
        state.LossUntil = loss.Until;
        state.LastCertain = Math.Max(state.LastCertain, loss.CertainAt ?? long.MinValue);
    }

    /// <summary>Takes the next frame in decoding order. Returns a stand-in whose slot has turned out to be taken.</summary>
    public TPicture? Add(TPicture picture, in FrameTiming timing) => queue.Add(picture, followsLoss: state.MayBeLost > 0, timing);

    /// <summary>The frame whose turn it is, if <paramref name="depth"/> frames are kept back for reordering.</summary>
    public TPicture? Due(int depth, in FrameTiming timing) =>
        queue.Peek(depth, timing) is { State: not ConcealmentState.HalfDecoded } picture ? picture : null;

    /// <summary>
    /// Plays the frame that is due, after the lost ones before it.
    /// False if it was left out: a misplaced stand-in, or a frame whose slot has gone to one.
    /// </summary>
    public bool Play(TPicture picture, in FrameTiming timing)
    {
        long slot = queue.Take(picture);
        if (!Joins(picture))
        {
            return true;
        }

        long timestamp = timing.IsGiven ? slot : (state.PlayedUntil + timing.Interval) ?? 0;
        if ((picture.IsStandIn && IsMisplaced(picture, timestamp, timing)) || timestamp <= state.MadeUpUntil)
        {
            return false;
        }

        FillSlotsBefore(timestamp, picture, timing);
        state.MayBeLost = timestamp >= state.LossUntil ? 0 : Math.Max(0, state.MayBeLost - (picture.IsStandIn ? 1 : 0));
        state.MadeUpUntil = picture.IsStandIn ? timestamp : state.MadeUpUntil;
        (state.BeforePrevious, state.Previous) = (state.Previous, picture);
        renderer.Show(picture, Retime(picture.Facts, timestamp, timing));
        return true;
    }

    /// <summary>Fills the slots at the end of the stream that are known to have had a frame.</summary>
    public void Finish(in FrameTiming timing)
    {
        if (state.LastCertain > state.PlayedUntil)
        {
            FillSlotsBefore(state.LastCertain + timing.Interval, null, timing);
        }
    }

    /// <summary>During an outage, fills the slots up to this time without waiting to learn what they held.</summary>
    public void FillUntil(long timestamp, in FrameTiming timing)
    {
        while (state.Previous is { } previous && state.PlayedUntil + (timing.Interval / 2) < timestamp)
        {
            state.MadeUpUntil = state.PlayedUntil!.Value + timing.Interval;
            renderer.Draw(state.BeforePrevious, previous, null, Retime(LostAfter(previous, previous), state.MadeUpUntil, timing));
        }
    }

    public void CopyFrom(Playout<TPicture> other)
    {
        queue.CopyFrom(other.queue);
        state = other.state;
    }

    private static FrameFacts LostAfter(TPicture previous, TPicture latest) => new()
    {
        UnitIndex = -1,
        IsDrawn = true,
        Type = '?',
        Macroblocks = previous.Facts.Macroblocks,
        MacroblocksConcealed = previous.Facts.Macroblocks,
        TaintedShare = 1,
        ArrivedAt = latest.Facts.ArrivedAt,
    };

    /// <summary>
    /// A stand-in may have been guessed into a taken slot, or past a later IDR. Among reordered frames at uneven times its
    /// time says nothing, and its slot is drawn when the order counts show it.
    /// </summary>
    private bool IsMisplaced(TPicture standIn, long timestamp, in FrameTiming timing) => timing.IsUneven
        ? timing.Reorders || timestamp <= state.PlayedUntil
        : timestamp - state.PlayedUntil < timing.Interval / 2 || standIn.Epoch < state.Previous?.Epoch;

    /// <summary>Where time cannot count the slots between two frames, the least step of the order count does.</summary>
    private int EmptySlotsByOrder(TPicture previous, TPicture? next)
    {
        long order = next?.Epoch == previous.Epoch ? (long)next.Order - previous.Order : 0;
        bool isReceived = order > 0 && !previous.IsStandIn && next is { IsStandIn: false };
        state.OrderStep = isReceived ? Math.Min(order, state.OrderStep ?? 2) : state.OrderStep;
        return (int)Math.Clamp((order / (state.OrderStep ?? 2)) - 1, 0, MaxFramesForAGap);
    }

    private bool Joins(TPicture picture)
    {
        state.HasJoined = state.HasJoined || picture.IsEntryPoint || ++state.FramesHidden > MaxFramesBeforeJoining;
        if (!state.HasJoined && state.FramesHidden == 1)
        {
            log.WaitingForEntryPoint();
        }

        return state.HasJoined;
    }

    private void FillSlotsBefore(long end, TPicture? next, in FrameTiming timing)
    {
        if (state is not { Previous: { } previous, PlayedUntil: long start })
        {
            return;
        }

        // A frame that has lost its first field is half an interval late, and no slot is empty for that.
        int byTime = timing.Frames(end - start - (timing.Interval / 8)) - 1;
        int byOrder = EmptySlotsByOrder(previous, next);
        int empty = !timing.IsUneven ? byTime : next is null ? 1 : (int)Math.Min(byOrder, end - start - 1);
        FrameFacts facts = LostAfter(previous, next ?? previous);
        for (int slot = 1; slot <= empty && state.MayBeLost > 0; slot++, state.MayBeLost--)
        {
            state.MadeUpUntil = start + ((end - start) * slot / (empty + 1));
            renderer.Draw(
                state.BeforePrevious, previous, empty <= MaxInterpolated ? next : null, Retime(facts, state.MadeUpUntil, timing));
        }
    }

    /// <summary>Output time rises strictly, whatever the sender does.</summary>
    private FrameFacts Retime(in FrameFacts facts, long timestamp, in FrameTiming timing)
    {
        state.PlayedUntil = Math.Max(timestamp, (state.PlayedUntil + 1) ?? timestamp);
        state.LatestUnit = Math.Max(state.LatestUnit, facts.UnitIndex);
        return facts with
        {
            Timestamp = state.PlayedUntil.Value,
            Duration = timing.Interval,
            EndsGroup = !queue.HoldsUnitBefore(state.LatestUnit),
        };
    }

    private struct State
    {
        public TPicture? BeforePrevious;
        public TPicture? Previous;
        public long? PlayedUntil;

        /// <summary>The time of the latest frame that did not arrive.</summary>
        public long MadeUpUntil;

        /// <summary>How many empty slots may be filled, up to <see cref="LossUntil"/>.</summary>
        public int MayBeLost;
        public long LossUntil;
        public long LastCertain;
        public long LatestUnit;
        public long? OrderStep;
        public int FramesHidden;
        public bool HasJoined;
    }
}
