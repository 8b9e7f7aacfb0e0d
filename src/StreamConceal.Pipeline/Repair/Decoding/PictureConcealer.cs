using System.Diagnostics;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Paper;
using StreamConceal.Pipeline.Repair.Sequencing;
using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>Has the chosen method conceal a picture in the decoder's buffer, with what is known around it.</summary>
internal sealed class PictureConcealer(RepairSettings settings, SubstreamGuide? substream) : IDisposable
{
    private readonly Concealer adaptive = new(settings.Preset, settings.ThreadsToUse);
    private readonly PaperConcealer? paper = settings.Method == RepairMethod.Paper ? new(settings.Paper) : null;
    private readonly DriftTracker drift = new(settings);
    private FieldView? fields;

    public ConcealmentPreset Preset
    {
        get => adaptive.Preset;
        set => adaptive.Preset = drift.Preset = value;
    }

    /// <summary>Whether the picture gets the method that uses motion.</summary>
    public bool IsAdaptive(StoredPicture picture) => settings.Method == RepairMethod.Adaptive && picture.IsConcealable;

    /// <summary>
    /// FFmpeg conceals received H.264 frames when asked to, and those in formats that our methods do not cover.
    /// </summary>
    public bool LeavesToFFmpeg(StoredPicture picture) =>
        (settings.Method == RepairMethod.Ffmpeg || !picture.IsConcealable)
        && picture.Decoded.LostCount < picture.Decoded.Lost.Length
        && !picture.Decoded.Is(PictureTraits.H265);

    /// <summary>Estimates how wrong the received part of a frame is, and corrects what can be corrected.</summary>
    public void FollowDrift(StoredPicture picture, TaintMap taint, in Neighbours around, in FrameTiming timing)
    {
        if (drift.IsActive && IsAdaptive(picture) && picture.Frame.IsYuv420 && around.Previous is { } previous)
        {
            drift.Follow(picture, previous, taint, around.Samples(picture.Timestamp, timing));
        }
    }

    /// <summary>The next frame does not follow the last one.</summary>
    public void Interrupt() => drift.Interrupt();

    public void Forget() => drift.Forget();

    /// <summary>Fills the holes of a frame.</summary>
    public void Conceal(StoredPicture picture, in Neighbours around, in FrameTiming timing, MotionHint? laterMotion = null)
    {
        long started = Stopwatch.GetTimestamp();
        DecodedPicture decoded = picture.Decoded;
        if (IsAdaptive(picture))
        {
            bool hasSmallHoles = decoded.LostCount < WaitPolicy.LargeHoles * decoded.Lost.Length;
            ConcealmentContext context = Preset == ConcealmentPreset.Fast && hasSmallHoles && picture.Motion.IsKnown
                ? around.Samples(picture.Timestamp, timing)
                : around.SamplesAndMotion(picture.Timestamp, timing);
            MotionField motion = picture.ReadMotion();
            adaptive.Conceal(picture.Picture, picture.Damage, context with
            {
                Motion = motion,
                IsInterlaced = decoded.Is(PictureTraits.Mbaff),
                LaterMotion = laterMotion ?? context.LaterMotion,
                Drift = drift.IsNeeded ? picture.Drift : null,
                Guide = substream?.MotionFor(picture.Frame, picture.Timestamp, timing),
            });
            picture.Motion.WriteBack(decoded, motion, context.Previous?.Distance ?? 1);
            picture.NoteConcealed();
        }
        else if (paper is not null && picture.IsConcealable)
        {
            paper.Conceal(picture.Picture, picture.Damage, around.Previous?.Picture);
            picture.NoteConcealed();
        }
        else
        {
            decoded.CopyLostBlocks(around.Previous?.Frame);
        }

        Charge(picture, started);
    }

    /// <summary>
    /// Fills the holes of the field just decoded, as a picture of its own, from the same field of its neighbours.
    /// </summary>
    public void ConcealField(StoredPicture picture, in Neighbours around, in FrameTiming timing)
    {
        long started = Stopwatch.GetTimestamp();
        DecodedPicture decoded = picture.Decoded;
        picture.AwaitsGuide = true;
        if (IsAdaptive(picture))
        {
            int parity = decoded.Is(PictureTraits.BottomField) ? 1 : 0;
            fields = fields?.Fits(picture.Damage) == true ? fields : new FieldView(picture.Damage);
            ConcealmentContext context =
                around.SamplesAndMotion(picture.Timestamp, timing) with { Motion = picture.ReadMotion() };
            adaptive.Conceal(decoded.Frame.Picture.Field(parity), fields.Of(decoded.Lost, parity), fields.Of(context, parity));
        }
        else
        {
            decoded.CopyLostBlocks(around.Previous?.Frame);
        }

        Charge(picture, started);
    }

    /// <summary>
    /// Has the second stream check and correct a frame, as soon as it has a picture of that instant or the frame is due.
    /// </summary>
    public void Guide(StoredPicture picture, in FrameTiming timing, bool isDue)
    {
        if (substream is null
            || picture is not { AwaitsGuide: true, State: ConcealmentState.Final or ConcealmentState.Provisional }
            || !(isDue || (picture.Facts.TaintedShare > 0 && substream.HasFrameFor(picture.Timestamp, timing))))
        {
            return;
        }

        long started = Stopwatch.GetTimestamp();
        picture.AwaitsGuide = false;
        if (substream.Follow(picture.Frame, picture.Damage, picture.Facts, timing))
        {
            picture.Facts = picture.Facts with { UsesSubstream = true };
            Charge(picture, started);
        }
    }

    public void Dispose() => adaptive.Dispose();

    private static void Charge(StoredPicture picture, long started) =>
        picture.Facts =
            picture.Facts with { ConcealmentTime = picture.Facts.ConcealmentTime + Stopwatch.GetElapsedTime(started) };
}
