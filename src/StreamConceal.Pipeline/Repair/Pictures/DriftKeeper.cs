using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Adaptive.Drift;
using StreamConceal.Concealment.Adaptive.Stains;

namespace StreamConceal.Pipeline.Repair.Pictures;

/// <summary>
/// Follows concealment errors into the pictures that are predicted from them, and heals what it can there: the stains of
/// intra blocks, and the background of a fixed camera.
/// </summary>
/// <param name="isAlwaysNeeded">Whether to estimate the errors under a moving camera too, for the look-ahead.</param>
internal sealed class DriftKeeper(bool isAlwaysNeeded)
{
    // Reference pictures between two looks at the background. A feed without losses should cost next to nothing.
    private const int LookEvery = 4;
    private const int LookEveryWhenClean = 60;
    private const int AlertFor = 900;

    /// <summary>The first looks come quickly too: it takes two that agree to know anything.</summary>
    private const int AlertAtStart = 12;

    /// <summary>Something large passing close by does not end a camera's standing as fixed.</summary>
    private const int FixedLately = 30;

    private readonly Background background = new();
    private readonly StainRemover stains = new();
    private int sinceFixed;
    private int alertLeft = AlertAtStart;
    private int sinceLook = LookEveryWhenClean;

    public ConcealmentPreset Preset { get; set; }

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
        bool isFixed = 2 * decoded.LostCount < decoded.Lost.Length ? IsCameraFixed(decoded) : sinceFixed == 0;
        sinceFixed = isFixed ? 0 : Math.Min(FixedLately, sinceFixed + 1);
        if (decoded.Is(PictureTraits.Reference) && ++sinceLook >= (alertLeft > 0 ? LookEvery : LookEveryWhenClean)
            && isFixed && previous.State == RepairState.Final)
        {
            sinceLook = 0;
            background.Learn(previous.Decoded.Frame.Picture, previous.Drift);
        }

        if (isTainted && IsNeeded)
        {
            MotionField motion = picture.Motion.Read(decoded, picture.Damage);
            picture.Drift.Inherit(motion, picture.Damage, context.Previous.GetValueOrDefault(), context.Next);
            if (isFixed && !picture.Drift.IsClean)
            {
                background.Heal(decoded.Frame.Picture, picture.Damage, motion, picture.Drift);
            }
        }
    }

    /// <summary>Whether most of a sample of the received macroblocks stand exactly still.</summary>
    private static bool IsCameraFixed(DecodedPicture picture)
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

        return 10 * still > 7 * received;
    }
}
