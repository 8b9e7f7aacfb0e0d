using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair.Sequencing;
using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>
/// The second stage of the repair. It owns the decoder and its pictures, and sees to it that the holes of each are filled
/// before another picture is predicted from it. It knows no output and no clock.
/// </summary>
internal sealed class DecodeLoop : IPictureHandler, IDisposable
{
    /// <summary>
    /// A unit should hold one. Each is kept until the unit ends, so a flood of tiny IDR slices must be cut off.
    /// </summary>
    private const int MaxFramesInAUnit = 16;

    /// <summary>The share that is stated for a picture which may differ, however little.</summary>
    private const double LeastTaint = 0.001;

    private readonly PicturePool pool = new();
    private readonly ReferenceList references = new();
    private readonly PictureMotion previewMotion = new();
    private readonly TaintMap disposableTaint = new();
    private readonly PictureStore store;
    private readonly ExactnessTracker exactness;
    private readonly PictureConcealer concealer;
    private readonly VideoDecoder?[] decoders = new VideoDecoder?[2];
    private readonly WaitPolicy policy;
    private readonly RepairLog log;
    private readonly bool keepsTaint;
    private VideoCodec codec;
    private DecodeStep step;
    private TaintMap taint;
    private long pictureId;
    private long epoch;
    private bool hasPicture;
    private bool toldOfFormat;

    public DecodeLoop(RepairSettings settings, WaitPolicy policy, SubstreamGuide? substream, RepairLog log)
    {
        keepsTaint = settings.KeepsTaint || substream is not null;
        (this.policy, this.log, taint) = (policy, log, disposableTaint);
        store = new PictureStore(pool);
        exactness = new ExactnessTracker(references);
        concealer = new PictureConcealer(settings, substream);
    }

    /// <summary>The frames that the latest step has begun.</summary>
    public List<StoredPicture> Begun { get; } = [];

    /// <inheritdoc cref="VideoDecoder.SkipsSamples"/>
    public bool SkipsSamples { get; set; }

    /// <summary>Whether the headers of a picture have shown that its samples should not have been skipped.</summary>
    public bool MissesSamples { get; private set; }

    /// <summary>Whether none of the frames at hand descends from a loss.</summary>
    public bool IsExact => store.InDecodingOrder.TrueForAll(static picture => picture.Facts.TaintedShare == 0);

    public ConcealmentPreset Preset
    {
        get => concealer.Preset;
        set => concealer.Preset = value;
    }

    /// <summary>It stays open when the codec changes, since a checkpoint may need it.</summary>
    private VideoDecoder Decoder => decoders[(int)codec] ??= new(codec == VideoCodec.H265 ? HookApi.H265 : HookApi.H264, this);

    public void SetCodec(VideoCodec next) => codec = next;

    public void DecodeParameterSets(ReadOnlySpan<byte> units) => Decoder.Decode(units, pictureId);

    public DecodeResult Decode(ReadOnlySpan<byte> unit, in DecodeStep next)
    {
        (step, hasPicture) = (next, false);
        Begun.Clear();
        bool previews = step.OffersMotion && store.Latest is { State: ConcealmentState.Deferred or ConcealmentState.Provisional };

        // A stand-in is not predicted from anything, so those before it can go on waiting.
        if (!previews && step.Facts.UnitIndex >= 0)
        {
            Settle();
        }

        Decoder.SkipsSamples = SkipsSamples;
        Decoder.Decode(unit, ++pictureId, previews);
        bool resetsOrder = Begun is [.., { } last] && last.Decoded.Is(PictureTraits.ResetsOrder);
        return new DecodeResult(hasPicture, Begun.Count > 0, resetsOrder, Decoder.ReorderDepth);
    }

    /// <summary>Conceals the waiting frames with what is known now, so that they can be shown.</summary>
    public void ConcealProvisionally()
    {
        foreach (StoredPicture picture in store.InDecodingOrder)
        {
            if (picture.State == ConcealmentState.Deferred)
            {
                concealer.Conceal(picture, store.Around(picture), step.Timing);
                picture.State = ConcealmentState.Provisional;
            }
        }
    }

    /// <summary>A frame is about to be shown, after which a final one may not change.</summary>
    public void Release(StoredPicture picture) => concealer.Guide(picture, step.Timing, isDue: true);

    /// <summary>Takes back a frame after its turn. One that was not shown serves as nobody's neighbour.</summary>
    public void Return(StoredPicture picture, bool wasShown)
    {
        if (wasShown)
        {
            store.Retire(picture);
        }
        else
        {
            store.Discard(picture);
        }
    }

    /// <summary>Forgets the motion and the background that the frames so far have shown.</summary>
    public void Forget()
    {
        store.InDecodingOrder.ForEach(static picture => picture.Motion.Forget());
        concealer.Forget();
    }

    /// <summary>Makes every frame final, since no unit follows.</summary>
    public void Finish()
    {
        CompleteLoneField();
        Settle();
    }

    public DecodeLoopState NewState() => new(new PictureStore(pool), new ExactnessTracker(references));

    /// <summary>
    /// False between two fields. Nothing is copied: a final picture never changes, and one that still waits is tainted
    /// whichever way it is concealed.
    /// </summary>
    public bool TrySave(DecodeLoopState saved)
    {
        if (!Decoder.TrySave(saved.Decoder))
        {
            return false;
        }

        saved.Store.CopyFrom(store);
        saved.Exactness.CopyFrom(exactness);
        (saved.Epoch, saved.Codec) = (epoch, codec);
        return true;
    }

    public void Restore(DecodeLoopState saved)
    {
        codec = saved.Codec;
        Decoder.Restore(saved.Decoder);
        store.CopyFrom(saved.Store);
        exactness.CopyFrom(saved.Exactness);
        (epoch, SkipsSamples, MissesSamples) = (saved.Epoch, false, false);
        concealer.Interrupt();
    }

    public void Dispose()
    {
        Array.ForEach(decoders, static decoder => decoder?.Dispose());
        concealer.Dispose();
        references.Dispose();
        store.Clear();
        pool.Dispose();
    }

    void IPictureHandler.OnPreview(DecodedPicture picture)
    {
        previewMotion.Reset(picture, step.Facts.Timestamp, references, step.Timing);
        Settle(picture);
    }

    bool IPictureHandler.OnPicture(DecodedPicture picture)
    {
        hasPicture = true;
        if (picture.Is(PictureTraits.SecondField) && store.Latest is { State: ConcealmentState.HalfDecoded } half
            && half.Frame.HasLayoutOf(picture.Frame))
        {
            half.TakeSecondField(picture);
            half.Facts = half.Facts with { LastUnitIndex = step.Facts.UnitIndex };
            half.Motion.Reset(half.Decoded, half.Timestamp, references, step.Timing);
            TrackField(half, taint);
            half.State = ConcealmentState.Final;
            return false;
        }

        CompleteLoneField();
        if (Begun.Count == MaxFramesInAUnit)
        {
            return true;
        }

        VideoFormat? formatBefore = SkipsSamples && store.Latest is { } latest ? VideoFormat.Of(latest.Frame) : null;
        StoredPicture stored = Begin(picture);
        DecodedPicture decoded = stored.Decoded;
        taint = decoded.Is(PictureTraits.Reference) ? references.Add(decoded, stored.Timestamp).Taint : disposableTaint;
        if (SkipsSamples)
        {
            Skip(stored, formatBefore);
            return false;
        }

        if (decoded.Is(PictureTraits.Field))
        {
            TrackField(stored, decoded.References(0) is [long nearest, ..] ? references.Find(nearest)?.Taint : null);
            stored.State = ConcealmentState.HalfDecoded;
            return false;
        }

        taint.Trace(decoded, references);
        NoteTaint(stored);
        concealer.FollowDrift(stored, taint, store.Around(stored), step.Timing);
        return decoded.LostCount > 0 && ConcealOrDefer(stored);
    }

    private StoredPicture Begin(DecodedPicture picture)
    {
        StoredPicture stored = store.Add(picture);
        DecodedPicture decoded = stored.Decoded;
        stored.Facts = step.Facts with { Macroblocks = decoded.Lost.Length, MacroblocksConcealed = decoded.LostCount };
        stored.State = ConcealmentState.Final;
        stored.ReorderedBy = step.Timing.Frames(step.Timing.Newest - stored.Timestamp);
        stored.Motion.Reset(decoded, stored.Timestamp, references, step.Timing);

        // A picture that resets the order count is shown after all before it, and before all after it.
        epoch += decoded.Is(PictureTraits.Idr | PictureTraits.ResetsOrder) ? 1 : 0;
        stored.Epoch = epoch;
        epoch += decoded.Is(PictureTraits.ResetsOrder) ? 1 : 0;

        Begun.Add(stored);
        return stored;
    }

    private void Skip(StoredPicture picture, VideoFormat? formatBefore)
    {
        DecodedPicture decoded = picture.Decoded;
        MissesSamples |= picture.IsStandIn || step.IsGuessed || (decoded.MissingReferences(0) | decoded.MissingReferences(1)) != 0
            || formatBefore?.HasSamplesOf(VideoFormat.Of(picture.Frame)) != true;
        taint.Clear();
        picture.Motion.Forget();
        picture.Facts = picture.Facts with { IsUndecoded = true };
        picture.State = decoded.Is(PictureTraits.Field) ? ConcealmentState.HalfDecoded : picture.State;
        picture.IsEntryPoint = true;
    }

    /// <summary>Returns true to leave the frame to FFmpeg.</summary>
    private bool ConcealOrDefer(StoredPicture picture)
    {
        Neighbours around = store.Around(picture);
        if (concealer.IsAdaptive(picture) && picture.Decoded.Is(PictureTraits.Reference)
            && policy.WaitsForMotion(picture, hasLaterFrame: around.Next is not null))
        {
            picture.State = ConcealmentState.Deferred;
            return false;
        }

        // This one may be drawn from stand-ins that still wait.
        Settle();
        bool leavesToFFmpeg = concealer.LeavesToFFmpeg(picture);
        if (!picture.IsConcealable && !toldOfFormat && (leavesToFFmpeg || codec == VideoCodec.H265))
        {
            toldOfFormat = true;
            (leavesToFFmpeg ? log.FormatLeftToFFmpeg : (Action)log.FormatCopied)();
        }

        if (!leavesToFFmpeg)
        {
            concealer.Conceal(picture, around, step.Timing);
        }

        return leavesToFFmpeg;
    }

    /// <summary>Makes every waiting frame final, with the motion of <paramref name="preview"/> if there is one.</summary>
    private void Settle(DecodedPicture? preview = null)
    {
        foreach (StoredPicture picture in store.InDecodingOrder)
        {
            bool helps = preview is not null && preview.LostCount < preview.Lost.Length
                && preview.Frame.HasLayoutOf(picture.Frame);
            if (picture.State == ConcealmentState.Deferred || (picture.State == ConcealmentState.Provisional && helps))
            {
                int time = step.Timing.Frames(step.Facts.Timestamp - picture.Timestamp);
                MotionHint? later = helps ? previewMotion.AsHint(preview!, picture.Damage, time) : null;
                concealer.Conceal(picture, store.Around(picture), step.Timing, later);
            }

            picture.State = picture.State == ConcealmentState.HalfDecoded ? picture.State : ConcealmentState.Final;
            concealer.Guide(picture, step.Timing, isDue: false);
        }
    }

    /// <summary>Gives up waiting for a second field.</summary>
    private void CompleteLoneField()
    {
        if (store.Latest is { State: ConcealmentState.HalfDecoded } half)
        {
            MissesSamples |= SkipsSamples;
            half.Decoded.DoubleField();
            half.State = ConcealmentState.Final;
        }
    }

    private void TrackField(StoredPicture picture, TaintMap? before)
    {
        if (SkipsSamples)
        {
            return;
        }

        taint.Accumulate(picture.Decoded, before);
        NoteTaint(picture);
        if (picture.Decoded.LostCount > 0)
        {
            concealer.ConcealField(picture, store.Around(picture), step.Timing);
        }
    }

    private void NoteTaint(StoredPicture picture)
    {
        exactness.Judge(picture.Decoded, taint, picture.IsStandIn, step.IsGuessed);
        picture.Facts = picture.Facts with { TaintedShare = Math.Max(taint.Share, taint.MayDiffer ? LeastTaint : 0) };

        if (keepsTaint)
        {
            picture.KeepTaint(taint.Levels);
        }

        // A keyframe of which only the end came was joined in the middle, unless packets are known to be missing.
        bool isKeyframe = picture.Facts is { Type: 'I' } facts
            && (!picture.Damage.Lost[0] || (facts.IsIdr && facts.PacketsLost > 0));

        // The B-frames that lead an open GOP follow its recovery point, but need the pictures before it.
        bool isLeading = picture.ReorderedBy > 0 && taint.MayDiffer;
        picture.IsEntryPoint = isKeyframe || (!isLeading && (taint.Share == 0 || picture.Decoded.Is(PictureTraits.Recovered)));
    }
}
