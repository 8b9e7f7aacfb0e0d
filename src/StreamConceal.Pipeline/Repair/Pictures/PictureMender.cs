using System.Diagnostics;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Paper;

namespace StreamConceal.Pipeline.Repair.Pictures;

/// <summary>Gathers what is known around a damaged picture, and has the chosen method conceal it.</summary>
internal sealed class PictureMender(RepairSettings settings, PictureStore store, FrameClock clock) : IDisposable
{
    /// <summary>A share of a frame. Smaller holes lie close to received blocks, so other pictures' motion adds little.</summary>
    private const float Large = 0.04f;

    private readonly Concealer adaptive = new(settings.Preset, settings.ThreadsToUse);
    private readonly PaperConcealer? paper = settings.Method == RepairMethod.Paper ? new(settings.Paper) : null;
    private readonly DriftKeeper drift = new(settings);
    private DamageMap? fieldDamage;

    public ConcealmentPreset Preset
    {
        get => adaptive.Preset;
        set => adaptive.Preset = drift.Preset = value;
    }

    /// <summary>FFmpeg conceals received frames when asked to, and those in formats that our methods do not cover.</summary>
    public bool LeavesToFFmpeg(TrackedPicture picture) =>
        (settings.Method == RepairMethod.Ffmpeg || !picture.Decoded.Frame.IsYuv420)
        && picture.Decoded.LostCount < picture.Decoded.Lost.Length;

    /// <summary>
    /// Whether the motion of the next picture would improve this one enough to pay for a preview. A received B-frame
    /// already has motion from both sides.
    /// </summary>
    public bool WantsPreview(TrackedPicture picture) =>
        IsAdaptive(picture) && picture.Decoded.Is(PictureTraits.Reference)
        && (picture.IsPlaceholder || store.Nearest(picture, side: 1) is null)
        && Preset switch
        {
            ConcealmentPreset.Fast => false,
            ConcealmentPreset.Balanced => HasLargeHoles(picture),
            _ => true,
        };

    /// <summary>Estimates how wrong the received part of a frame is, and heals what can be healed.</summary>
    public void FollowDrift(TrackedPicture picture, TaintMap taint)
    {
        if (drift.IsActive && IsAdaptive(picture) && store.Nearest(picture, side: -1) is { } previous)
        {
            drift.Follow(picture, previous, taint, References(picture.Timestamp, previous, store.Nearest(picture, side: 1)));
        }
    }

    /// <summary>Fills the holes of a frame in the decoder's buffer.</summary>
    public void Mend(TrackedPicture picture, MotionHint? laterMotion = null)
    {
        long started = Stopwatch.GetTimestamp();
        TrackedPicture? previous = store.Nearest(picture, side: -1);
        DecodedPicture decoded = picture.Decoded;
        if (IsAdaptive(picture))
        {
            TrackedPicture? next = store.Nearest(picture, side: 1);
            ConcealmentContext context = Preset == ConcealmentPreset.Fast && !HasLargeHoles(picture) && picture.Motion.IsKnown
                ? References(picture.Timestamp, previous, next)
                : Surround(picture.Timestamp, previous, next);
            MotionField motion = picture.Motion.Read(decoded, picture.Damage);
            adaptive.Conceal(decoded.Frame.Picture, picture.Damage, context with
            {
                Motion = motion,
                LaterMotion = laterMotion ?? context.LaterMotion,
                Drift = drift.IsNeeded ? picture.Drift : null,
            });
            picture.Motion.WriteBack(decoded, motion, context.Previous?.Distance ?? 1);
        }
        else if (paper is not null && decoded.Frame.IsYuv420)
        {
            paper.Conceal(decoded.Frame.Picture, picture.Damage, previous?.Decoded.Frame.Picture);
        }
        else
        {
            decoded.CopyLostBlocks(previous?.Decoded.Frame);
        }

        Charge(picture, started);
    }

    /// <summary>
    /// Fills the holes of the field just decoded, as a picture of its own, from the same field of the previous frame.
    /// </summary>
    public void MendField(TrackedPicture picture)
    {
        long started = Stopwatch.GetTimestamp();
        DecodedPicture decoded = picture.Decoded;
        VideoFrame? previous = store.Nearest(picture, side: -1)?.Decoded.Frame;
        if (IsAdaptive(picture) && previous is not null)
        {
            int parity = decoded.Is(PictureTraits.BottomField) ? 1 : 0;
            adaptive.Conceal(decoded.Frame.Picture.Field(parity), FieldDamage(decoded, parity), previous.Picture.Field(parity));
        }
        else
        {
            decoded.CopyLostBlocks(previous);
        }

        Charge(picture, started);
    }

    /// <summary>Draws a frame that was lost whole and that nothing is predicted from. False if the method cannot.</summary>
    public bool TryInterpolate(VideoFrame target, DamageMap whole, long timestamp, TrackedPicture before, TrackedPicture after)
    {
        if (!IsAdaptive(before) || !before.Decoded.Frame.HasLayoutOf(after.Decoded.Frame))
        {
            return false;
        }

        target.ShapeLike(before.Decoded.Frame);
        adaptive.Conceal(target.Picture, whole, Surround(timestamp, before, after));
        return true;
    }

    public void Dispose() => adaptive.Dispose();

    private static bool HasLargeHoles(TrackedPicture picture) => picture.Decoded.LostCount >= Large * picture.Decoded.Lost.Length;

    private static void Charge(TrackedPicture picture, long started) =>
        picture.Facts =
            picture.Facts with { ConcealmentTime = picture.Facts.ConcealmentTime + Stopwatch.GetElapsedTime(started) };

    private bool IsAdaptive(TrackedPicture picture) => settings.Method == RepairMethod.Adaptive && picture.Decoded.Frame.IsYuv420;

    private ConcealmentContext References(long timestamp, TrackedPicture? previous, TrackedPicture? next) =>
        new() { Previous = Reference(previous, timestamp), Next = Reference(next, timestamp) };

    private ConcealmentContext Surround(long timestamp, TrackedPicture? previous, TrackedPicture? next)
    {
        TrackedPicture? moving = previous is { Motion.IsKnown: false } ? store.Nearest(previous, side: -1) : previous;
        return References(timestamp, previous, next) with
        {
            EarlierMotion = Hint(moving, timestamp),
            LaterMotion = Hint(next, timestamp),
        };
    }

    private ReferencePicture? Reference(TrackedPicture? other, long timestamp) => other is null
        ? null
        : new(other.Decoded.Frame.Picture, Math.Max(1, Math.Abs(clock.Frames(other.Timestamp - timestamp))))
        {
            Drift = other.Drift,
        };

    private MotionHint? Hint(TrackedPicture? other, long timestamp) =>
        other?.Motion.AsHint(other.Decoded, other.Damage, clock.Frames(other.Timestamp - timestamp));

    private DamageMap FieldDamage(DecodedPicture field, int parity)
    {
        if (fieldDamage is null || fieldDamage.Columns != field.Columns || fieldDamage.Rows != field.Rows / 2)
        {
            fieldDamage = new DamageMap(field.Columns, field.Rows / 2);
        }

        for (int row = 0; row < fieldDamage.Rows; row++)
        {
            ReadOnlySpan<bool> lost = field.Lost.Slice(((2 * row) + parity) * field.Columns, field.Columns);
            lost.CopyTo(fieldDamage.Lost[(row * field.Columns)..]);
        }

        return fieldDamage;
    }
}
