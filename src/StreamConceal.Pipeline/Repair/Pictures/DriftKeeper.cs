using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Adaptive.Drift;
using StreamConceal.Concealment.Adaptive.Healing;
using StreamConceal.Concealment.Adaptive.Stains;

namespace StreamConceal.Pipeline.Repair.Pictures;

/// <summary>
/// Follows concealment errors into the pictures that are predicted from them, and heals what it can there: the stains of
/// intra blocks, and the background of a fixed camera.
/// </summary>
internal sealed class DriftKeeper(RepairSettings settings)
{
    // Reference pictures between two looks at the background. A feed without losses should cost next to nothing.
    private const int LookEvery = 4;
    private const int LookEveryWhenClean = 60;
    private const int AlertFor = 900;

    /// <summary>The first looks come quickly too: it takes two that agree to know anything.</summary>
    private const int AlertAtStart = 12;

    /// <summary>Something large passing close by does not end a camera's standing as fixed.</summary>
    private const int FixedLately = 30;

    /// <summary>Frames in a row that must stand still before any is healed: a moving camera may repeat one.</summary>
    private const int Settled = 3;

    /// <summary>The look-ahead needs the errors under a moving camera too.</summary>
    private readonly bool isAlwaysNeeded = settings.LookAhead > 1;
    private readonly Background background = new();
    private readonly StainRemover stains = new();
    private Healer? healer;
    private int sinceFixed;
    private int fixedFor = Settled;
    private int alertLeft = AlertAtStart;
    private int sinceLook = LookEveryWhenClean;

    public ConcealmentPreset Preset { get; set; } = settings.Preset;

    /// <summary>Whether <see cref="Follow"/> is to be called at all.</summary>
    public bool IsActive => isAlwaysNeeded || Preset != ConcealmentPreset.Fast;

    /// <summary>Whether anything would be done with the drift of the present frame.</summary>
    public bool IsNeeded => isAlwaysNeeded || (IsActive && sinceFixed < FixedLately);

    /// <summary>Call this for each decoded frame, before its holes are filled.</summary>
    public void Follow(TrackedPicture picture, TrackedPicture previous, TaintMap taint, in ConcealmentContext context)
    {
        DecodedPicture decoded = picture.Decoded;
        background.ForgetUnlessOfSize(decoded.Frame.Picture);
        bool isTainted = taint.Share > 0;
        alertLeft = isTainted ? AlertFor : Math.Max(0, alertLeft - 1);
        if (!picture.Motion.IsKnown)
        {
            return;
        }

        if (isTainted)
        {
            stains.Remove(decoded.Frame.Picture, previous.Decoded.Frame.Picture, taint.Describe(picture.Damage));
        }

        // A small remnant, such as the sky, says little about the camera.
        bool isSeen = 2 * decoded.LostCount < decoded.Lost.Length;
        bool isFixed = isSeen ? IsCameraFixed(decoded, fixedFor > 0) : fixedFor > 0;
        sinceFixed = isFixed ? 0 : Math.Min(FixedLately, sinceFixed + 1);
        fixedFor = isFixed ? Math.Min(Settled, fixedFor + (isSeen ? 1 : 0)) : 0;
        if (decoded.Is(PictureTraits.Reference) && ++sinceLook >= (alertLeft > 0 ? LookEvery : LookEveryWhenClean)
            && isFixed && previous.State == RepairState.Final)
        {
            sinceLook = 0;
            background.Learn(previous.Decoded.Frame.Picture, previous.Drift, MotionOf(picture));
        }

        if (isTainted && IsNeeded)
        {
            picture.Drift.Inherit(MotionOf(picture), picture.Damage, context.Previous.GetValueOrDefault(), context.Next);
        }

        if (isTainted && fixedFor == Settled)
        {
            Heal(picture, context, isConcealed: false);
        }
        else
        {
            healer?.Interrupt();
        }
    }

    /// <summary>Call this when the holes of a frame have been filled.</summary>
    public void HealConcealed(TrackedPicture picture, in ConcealmentContext context)
    {
        if (IsActive && fixedFor == Settled)
        {
            Heal(picture, context, isConcealed: true);
        }
    }

    private static MotionField MotionOf(TrackedPicture picture) => picture.Motion.Read(picture.Decoded, picture.Damage);

    private void Heal(TrackedPicture picture, in ConcealmentContext context, bool isConcealed)
    {
        if (context.Previous is { } previous)
        {
            healer ??=
                new Healer(background, settings.HealerTraining?.Network ?? HealingModel.Trained, settings.HealerTraining?.Tutor);
            Sight sight = new(picture.Decoded.Frame.Picture, picture.Damage, MotionOf(picture), picture.Drift);
            healer.Heal(new Patient(sight, previous)
            {
                IsAnchor = context.Next is null,
                IsConcealed = isConcealed,
                Timestamp = picture.Timestamp,
            });
        }
    }

    /// <summary>Whether most of a sample of the received macroblocks stand exactly still: 70% to begin with, then half.</summary>
    private static bool IsCameraFixed(DecodedPicture picture, bool wasFixed)
    {
        const int Samples = 200;
        MotionTables tables = picture.Motion(0);
        ReadOnlySpan<bool> lost = picture.Lost;
        int received = 0, still = 0;
        for (int block = 0; block < lost.Length; block += (lost.Length / Samples) | 1)
        {
            (int row, int column) = Math.DivRem(block, picture.Columns);
            received += lost[block] ? 0 : 1;
            still += tables.Read(2 * column, 2 * row, out QuarterVector vector) >= 0 && vector == default ? 1 : 0;
        }

        return 10 * still > (wasFixed ? 5 : 7) * received;
    }
}
