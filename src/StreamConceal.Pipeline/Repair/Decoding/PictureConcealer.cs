using System.Diagnostics;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Paper;
using StreamConceal.Pipeline.Repair.Sequencing;
using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>Has the chosen method conceal a picture in the decoder's buffer, with what is known around it.</summary>
internal sealed class PictureConcealer(RepairSettings settings) : IDisposable
{
    private readonly Concealer adaptive = new(settings.Preset, settings.ThreadsToUse);
    private readonly PaperConcealer? paper = settings.Method == RepairMethod.Paper ? new(settings.Paper) : null;
    private readonly DriftTracker drift = new(settings);
    private DamageMap? fieldDamage;

    public ConcealmentPreset Preset
    {
        get => adaptive.Preset;
        set => adaptive.Preset = drift.Preset = value;
    }

    /// <summary>Whether the picture gets the method that uses motion.</summary>
    public bool IsAdaptive(StoredPicture picture) => settings.Method == RepairMethod.Adaptive && picture.Frame.IsYuv420;

    /// <summary>FFmpeg conceals received H.264 frames when asked to, and those in formats that our methods do not cover.</summary>
    public bool LeavesToFFmpeg(StoredPicture picture) =>
        (settings.Method == RepairMethod.Ffmpeg || !picture.Frame.IsYuv420) && picture.Decoded.LostCount < picture.Decoded.Lost.Length
        && !picture.Decoded.Is(PictureTraits.H265);

    /// <summary>Estimates how wrong the received part of a frame is, and corrects what can be corrected.</summary>
    public void FollowDrift(StoredPicture picture, TaintMap taint, in Neighbours around, in FrameTiming timing)
    {
        if (drift.IsActive && IsAdaptive(picture) && around.Previous is { } previous)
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
            paper.Conceal(decoded.Frame.Picture, picture.Damage, around.Previous?.Frame.Picture);
        }
        else
        {
            decoded.CopyLostBlocks(around.Previous?.Frame);
        }

        Charge(picture, started);
    }

    /// <summary>
    /// Fills the holes of the field just decoded, as a picture of its own, from the same field of the previous frame.
    /// </summary>
    public void ConcealField(StoredPicture picture, in Neighbours around)
    {
        long started = Stopwatch.GetTimestamp();
        DecodedPicture decoded = picture.Decoded;
        VideoFrame? previous = around.Previous?.Frame;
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

    public void Dispose() => adaptive.Dispose();

    private static void Charge(StoredPicture picture, long started) =>
        picture.Facts =
            picture.Facts with { ConcealmentTime = picture.Facts.ConcealmentTime + Stopwatch.GetElapsedTime(started) };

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
