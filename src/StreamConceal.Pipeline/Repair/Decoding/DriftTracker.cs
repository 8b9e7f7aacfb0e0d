using StreamConceal.Codecs.Decoding;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Adaptive;
using StreamConceal.Concealment.Adaptive.Stains;
using StreamConceal.Concealment.Background;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>
/// Follows concealment errors into the pictures that are predicted from them, and corrects what it can there: H.265's predicted
/// vectors, the stains of intra blocks, and the background of a fixed camera.
/// </summary>
internal sealed class DriftTracker(RepairSettings settings)
{
    // Reference pictures between two looks at the background. A feed without losses should cost next to nothing.
    private const int LookEvery = 4;
    private const int LookEveryWhenClean = 60;
    private const int AlertFor = 900;

    /// <summary>The first looks come quickly too: nothing can be corrected before its background is seen.</summary>
    private const int AlertAtStart = 12;

    /// <summary>Backward correction needs the errors under a moving camera too.</summary>
    private readonly bool isAlwaysNeeded = settings is { LookAhead: > 1, Preset: ConcealmentPreset.Best };
    private readonly BackgroundModel background = new();
    private readonly StainRemover stains = new();
    private LineageCorrector? lineages;
    private CameraState camera = new();
    private BackgroundFilter? backgroundFilter;
    private int alertLeft = AlertAtStart;
    private int sinceLook = LookEveryWhenClean;

    public ConcealmentPreset Preset { get; set; } = settings.Preset;

    /// <summary>Whether <see cref="Follow"/> is to be called at all.</summary>
    public bool IsActive => isAlwaysNeeded || Preset != ConcealmentPreset.Fast;

    /// <summary>Whether anything would be done with the drift of the present frame.</summary>
    public bool IsNeeded => isAlwaysNeeded || (IsActive && camera.WasFixedLately);

    /// <summary>Call this for each decoded frame, before its holes are filled.</summary>
    public void Follow(StoredPicture picture, StoredPicture previous, TaintMap taint, in ConcealmentContext context)
    {
        DecodedPicture decoded = picture.Decoded;
        background.ForgetUnlessOfSize(decoded.Frame.Picture);
        bool isTainted = taint.Share > 0;
        alertLeft = isTainted ? AlertFor : Math.Max(0, alertLeft - 1);
        if (!picture.Motion.IsKnown)
        {
            return;
        }

        if (decoded.Is(PictureTraits.UnsureMotion) && !picture.Motion.HasLaterReference)
        {
            (lineages ??= new()).Correct(picture);
        }

        if (isTainted)
        {
            stains.Remove(decoded.Frame.Picture, previous.Decoded.Frame.Picture, taint.Describe(picture.Damage));
        }

        camera.Observe(decoded);
        if (decoded.Is(PictureTraits.Reference) && ++sinceLook >= (alertLeft > 0 ? LookEvery : LookEveryWhenClean)
            && camera.IsFixed && previous.State == ConcealmentState.Final)
        {
            sinceLook = 0;
            background.Learn(previous.Decoded.Frame.Picture, previous.Drift, picture.ReadMotion().Vectors);
        }

        if (isTainted && IsNeeded)
        {
            picture.Drift.Inherit(picture.ReadMotion(), picture.Damage, context.Previous.GetValueOrDefault(), context.Next);
        }

        if (isTainted && camera.IsSettled)
        {
            FilterBackground(picture, context.Previous.GetValueOrDefault(), isAnchor: context.Next is null);
        }
        else
        {
            Interrupt();
        }
    }

    /// <summary>The next frame does not follow the last one.</summary>
    public void Interrupt() => backgroundFilter?.Interrupt();

    /// <summary>Starts again as at the beginning of a stream.</summary>
    public void Forget()
    {
        (camera, alertLeft, sinceLook) = (new CameraState(), AlertAtStart, LookEveryWhenClean);
        background.Forget();
        Interrupt();
    }

    private void FilterBackground(StoredPicture picture, ReferencePicture previous, bool isAnchor)
    {
        backgroundFilter ??= new(
            background, settings.BackgroundTraining?.Network ?? BackgroundNetwork.Trained, settings.BackgroundTraining?.Hook);
        AnnotatedPicture current = new(picture.Decoded.Frame.Picture, picture.Damage, picture.ReadMotion(), picture.Drift);
        backgroundFilter.Apply(new BackgroundInput(current, previous) { IsAnchor = isAnchor, Timestamp = picture.Timestamp });
    }
}
