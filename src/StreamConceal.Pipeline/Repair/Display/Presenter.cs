using System.Diagnostics;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair.Pictures;

namespace StreamConceal.Pipeline.Repair.Display;

/// <summary>Shows frames one for each frame sent: it fills the slots that losses left empty, and keeps time rising.</summary>
internal sealed class Presenter(LookAheadLine line, PictureMender mender, FrameClock clock, RepairLog log, bool joinAtOnce)
    : IDisposable
{
    /// <summary>A minute at 30 frames a second. After a longer outage the timestamps jump.</summary>
    public const int MaxFramesForAGap = 1800;

    /// <summary>A stream that offers no entry point for this many frames is shown as it is.</summary>
    private const int MaxFramesBeforeJoining = 300;

    /// <summary>Across a longer gap two frames have too little in common, and the first is held.</summary>
    private const int MaxInterpolated = 8;

    /// <summary>How far beyond the newest picture a lost one can lie, where B-frames reorder.</summary>
    private const int ReorderReach = 16;

    private readonly VideoFrame own = new();
    private DamageMap whole = new(1, 1);
    private TrackedPicture? previous;
    private long? shownAt;
    private long madeUpUntil = long.MinValue;
    private long lastGlimpse = long.MinValue;
    private long lossReachesUntil;
    private int mayBeLost;
    private int framesHidden;
    private bool hasJoined = joinAtOnce;

    /// <summary>Whether a slot ahead may be empty because of a loss.</summary>
    public bool ExpectsLoss => mayBeLost > 0;

    /// <summary>Allows this many empty slots near <paramref name="timestamp"/> to be filled. Without a loss, none is.</summary>
    public void NoteLoss(int pictures, long timestamp, bool reorders)
    {
        if (pictures > 0)
        {
            mayBeLost = (int)Math.Min(MaxFramesForAGap, (long)mayBeLost + pictures);
            lossReachesUntil = Math.Max(timestamp, clock.Newest) + (reorders ? ReorderReach * clock.Interval : 0);
        }
    }

    /// <summary>Takes note of a frame that was certainly sent, in case the stream ends before another.</summary>
    public void NoteGlimpse(long timestamp) => lastGlimpse = Math.Max(lastGlimpse, timestamp);

    /// <summary>Shows the next frame in display order. False if it was left out.</summary>
    public bool Show(TrackedPicture picture)
    {
        hasJoined = hasJoined || picture.IsEntryPoint || ++framesHidden > MaxFramesBeforeJoining;
        if (!hasJoined)
        {
            if (framesHidden == 1)
            {
                log.WaitingForEntryPoint();
            }

            return true;
        }

        long timestamp = clock.IsGiven ? picture.Timestamp : (shownAt + clock.Interval) ?? 0;
        bool isMisplaced = picture.IsPlaceholder && (timestamp - shownAt < clock.Interval / 2 || picture.Epoch < previous?.Epoch);
        if (isMisplaced || timestamp <= madeUpUntil)
        {
            // A placeholder was guessed into a taken slot or past a later IDR, or this frame's slot went to such a guess.
            return false;
        }

        if (previous is not null && shownAt is long before && clock.IsGiven)
        {
            if (!previous.IsPlaceholder && !picture.IsPlaceholder)
            {
                clock.NoteInterval(timestamp - before, ExpectsLoss);
            }

            FillSlots(previous, before, timestamp, picture);
        }

        mayBeLost = timestamp >= lossReachesUntil ? 0 : Math.Max(0, mayBeLost - (picture.IsPlaceholder ? 1 : 0));
        madeUpUntil = picture.IsPlaceholder ? timestamp : madeUpUntil;
        if (previous is not null && !previous.Decoded.Frame.HasLayoutOf(picture.Decoded.Frame))
        {
            // The next loss, which would replace it, may never come.
            own.Clear();
        }

        previous = picture;
        Emit(SamplesOf(picture), picture.Damage, picture, picture.Facts with { Timestamp = timestamp });
        return true;
    }

    public void Finish()
    {
        if (previous is not null && shownAt is long before && lastGlimpse > before)
        {
            FillSlots(previous, before, lastGlimpse + clock.Interval, null);
        }
    }

    public void Dispose() => own.Dispose();

    private void FillSlots(TrackedPicture before, long start, long end, TrackedPicture? after)
    {
        // A frame that has lost its first field is half an interval late, and no slot is empty for that.
        int empty = clock.Frames(end - start - (clock.Interval / 8)) - 1;
        int count = Math.Min(empty, mayBeLost);
        if (count > 0 && (whole.Columns != before.Damage.Columns || whole.Rows != before.Damage.Rows || !whole.Lost[0]))
        {
            whole = new DamageMap(before.Damage.Columns, before.Damage.Rows);
            whole.Lost.Fill(true);
        }

        for (int slot = 1; slot <= count; slot++)
        {
            long started = Stopwatch.GetTimestamp();
            madeUpUntil = start + ((end - start) * slot / (empty + 1));
            bool drawn =
                after is not null && empty <= MaxInterpolated && mender.TryInterpolate(own, whole, madeUpUntil, before, after);
            mayBeLost--;
            Emit(drawn ? own : SamplesOf(before), whole, before, new FrameFacts
            {
                Timestamp = madeUpUntil,
                UnitIndex = -1,
                IsDrawn = true,
                Type = '?',
                Macroblocks = whole.Lost.Length,
                MacroblocksConcealed = whole.Lost.Length,
                TaintedShare = 1,
                ArrivedAt = (after ?? before).Facts.ArrivedAt,
                ConcealmentTime = Stopwatch.GetElapsedTime(started),
            });
        }
    }

    /// <summary>Outputs keep what they are shown, so they get a copy of a frame that will be concealed again.</summary>
    private VideoFrame SamplesOf(TrackedPicture picture)
    {
        if (picture.State == RepairState.Final)
        {
            return picture.Decoded.Frame;
        }

        own.CopyFrom(picture.Decoded.Frame);
        return own;
    }

    private void Emit(VideoFrame coded, DamageMap damage, TrackedPicture source, in FrameFacts facts)
    {
        shownAt = Math.Max(facts.Timestamp, (shownAt + 1) ?? facts.Timestamp);
        line.Add(coded, damage, facts with { Timestamp = shownAt.Value, Duration = clock.Interval }, source);
    }
}
