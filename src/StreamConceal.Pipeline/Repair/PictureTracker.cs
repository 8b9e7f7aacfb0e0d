using StreamConceal.Codecs.Decoding;
using StreamConceal.Pipeline.Repair.Pictures;

namespace StreamConceal.Pipeline.Repair;

/// <summary>
/// The part of the repair that runs inside the decoding loop. It takes each picture from the decoder, and sees to it
/// that its holes are filled before another picture is predicted from it: at once, or when the next one's motion is known.
/// </summary>
internal sealed class PictureTracker(
    PictureStore store, PictureMender mender, FrameClock clock, RepairLog log, Action onPreviewed) : IPictureHandler
{
    /// <summary>
    /// A unit should hold one. Each is kept until the unit ends, so a flood of tiny IDR slices must be cut off.
    /// </summary>
    private const int MaxFramesInAUnit = 16;

    private readonly ReferenceLedger ledger = new();
    private readonly PictureMotion previewMotion = new();
    private readonly TaintMap disposableTaint = new();
    private TaintMap? taint;
    private FrameFacts expected;
    private long epoch;
    private bool toldOfFields;
    private bool toldOfFormat;

    /// <summary>The frames that the current unit has begun.</summary>
    public List<TrackedPicture> Begun { get; } = [];

    /// <summary>Whether the current unit has brought a frame or a field.</summary>
    public bool HasDecoded { get; private set; }

    /// <summary>Whether a frame waits for the motion of the next picture.</summary>
    public bool WantsPreview => store.Latest is { State: RepairState.Deferred or RepairState.Provisional };

    /// <summary>Announces the unit that is about to be decoded.</summary>
    public void Expect(in FrameFacts facts)
    {
        expected = facts;
        HasDecoded = false;
        Begun.Clear();
    }

    public void OnPreview(DecodedPicture picture)
    {
        previewMotion.Reset(picture, expected.Timestamp, ledger, clock);
        Settle(picture);
        onPreviewed();
    }

    public bool OnPicture(DecodedPicture picture)
    {
        HasDecoded = true;
        if (picture.Is(PictureTraits.SecondField) && store.Latest is { State: RepairState.HalfDecoded } half
            && half.Decoded.Frame.HasLayoutOf(picture.Frame))
        {
            half.TakeSecondField(picture);
            TrackField(half, taint);
            half.State = RepairState.Final;
            return false;
        }

        CompleteLoneField();
        if (Begun.Count == MaxFramesInAUnit)
        {
            return true;
        }

        TrackedPicture tracked = Begin(picture);
        TaintMap? before = ledger.Latest?.Taint;
        taint = tracked.Decoded.Is(PictureTraits.Reference)
            ? ledger.Add(tracked.Decoded, tracked.Timestamp).Taint
            : disposableTaint;
        if (tracked.Decoded.Is(PictureTraits.Field))
        {
            TrackField(tracked, before);
            tracked.State = RepairState.HalfDecoded;
            return false;
        }

        taint.Trace(tracked.Decoded, ledger);
        NoteTaint(tracked);
        mender.FollowDrift(tracked, taint);
        return tracked.Decoded.LostCount > 0 && Repair(tracked);
    }

    /// <summary>Makes every waiting frame final, with the motion of <paramref name="preview"/> if there is one.</summary>
    public void Settle(DecodedPicture? preview = null)
    {
        foreach (TrackedPicture picture in store.InDecodingOrder)
        {
            bool helps = preview is not null && preview.LostCount < preview.Lost.Length
                && preview.Frame.HasLayoutOf(picture.Decoded.Frame);
            if (picture.State == RepairState.Deferred || (picture.State == RepairState.Provisional && helps))
            {
                int time = clock.Frames(expected.Timestamp - picture.Timestamp);
                mender.Mend(picture, helps ? previewMotion.AsHint(preview!, picture.Damage, time) : null);
            }

            picture.State = picture.State == RepairState.HalfDecoded ? picture.State : RepairState.Final;
        }
    }

    /// <summary>Conceals the waiting frames with what is known now, so that they can be shown.</summary>
    public void MendProvisionally()
    {
        foreach (TrackedPicture picture in store.InDecodingOrder)
        {
            if (picture.State == RepairState.Deferred)
            {
                mender.Mend(picture);
                picture.State = RepairState.Provisional;
            }
        }
    }

    /// <summary>Gives up waiting for a second field.</summary>
    public void CompleteLoneField()
    {
        if (store.Latest is { State: RepairState.HalfDecoded } half)
        {
            half.Decoded.DoubleField();
            half.State = RepairState.Final;
        }
    }

    private TrackedPicture Begin(DecodedPicture picture)
    {
        TrackedPicture tracked = store.Add(picture);
        DecodedPicture decoded = tracked.Decoded;
        tracked.Facts = expected with { Macroblocks = decoded.Lost.Length, MacroblocksConcealed = decoded.LostCount };
        tracked.State = RepairState.Final;
        tracked.IsReordered = tracked.Timestamp < clock.Newest;
        tracked.Motion.Reset(decoded, tracked.Timestamp, ledger, clock);

        // A picture that resets the order count is shown after all before it, and before all after it.
        epoch += decoded.Is(PictureTraits.Idr | PictureTraits.ResetsOrder) ? 1 : 0;
        tracked.Epoch = epoch;
        epoch += decoded.Is(PictureTraits.ResetsOrder) ? 1 : 0;

        // A keyframe of which only the end came was joined in the middle, unless packets are known to be missing.
        bool isKeyframe = expected.Type == 'I' && (!decoded.Lost[0] || (expected.IsIdr && expected.PacketsLost > 0));
        tracked.IsEntryPoint = isKeyframe || decoded.Is(PictureTraits.Recovered);
        Begun.Add(tracked);
        return tracked;
    }

    /// <summary>Returns true to leave the frame to FFmpeg.</summary>
    private bool Repair(TrackedPicture picture)
    {
        if (mender.WantsPreview(picture))
        {
            picture.State = RepairState.Deferred;
            return false;
        }

        // Placeholders follow each other without a preview, and this one may be drawn from those before it.
        Settle();
        if (!mender.LeavesToFFmpeg(picture))
        {
            mender.Mend(picture);
            return false;
        }

        if (!picture.Decoded.Frame.IsYuv420 && !toldOfFormat)
        {
            toldOfFormat = true;
            log.FormatLeftToFFmpeg();
        }

        return true;
    }

    private void TrackField(TrackedPicture picture, TaintMap? before)
    {
        taint!.Accumulate(picture.Decoded, before);
        NoteTaint(picture);
        if (picture.Decoded.LostCount > 0)
        {
            mender.MendField(picture);
        }

        if (!toldOfFields)
        {
            toldOfFields = true;
            log.FieldPictures();
        }
    }

    private void NoteTaint(TrackedPicture picture)
    {
        picture.Facts = picture.Facts with { TaintedShare = taint!.Share };
        picture.IsEntryPoint |= taint.Share == 0;
    }
}
