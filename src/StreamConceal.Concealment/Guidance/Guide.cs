namespace StreamConceal.Concealment.Guidance;

/// <summary>Compares pictures with a second stream's of the same instant, and corrects what is tainted by them.</summary>
internal sealed class Guide
{
    /// <summary>The least width and height of either stream.</summary>
    public const int LeastSize = 32;

    private readonly PlaneComparison[] planes = [new(0), new(1), new(2)];
    private readonly PlaneFusion[] fusions = [new(0), new(1), new(2)];
    private readonly ChangeAgreement agreement = new();

    /// <summary>The part of the main picture that the second stream shows.</summary>
    public View View { get; private set; } = View.Whole;

    /// <inheritdoc cref="ChangeAgreement.Holds"/>
    public bool? Agrees => agreement.Holds;

    public PlaneComparison Luma => planes[0];

    /// <summary>Forgets what it has learnt. A change of either stream's size needs this.</summary>
    public void Reset(View view)
    {
        View = view;
        agreement.Forget();
        Array.ForEach(planes, static plane => plane.Forget());
    }

    /// <summary>Returns whether the main picture was changed. No untainted macroblock is.</summary>
    /// <param name="main">Is corrected in place.</param>
    /// <param name="lost">Its own holes; null if it was lost whole.</param>
    /// <param name="sub">The second stream's picture.</param>
    public bool Follow(in GuideFrame main, DamageMap? lost, in GuideFrame sub)
    {
        Luma.Compare(main, lost, sub, View);
        agreement.Vote(Luma);
        bool corrects = Agrees == true && !main.Taint.IsEmpty;
        bool hasChanged = corrects && fusions[0].Correct(main, Luma, View);
        agreement.Remember(Luma);

        // Colour is seldom wrong where the brightness is right, and is learnt from clean pictures.
        for (int plane = 1; plane < planes.Length && (hasChanged || main.Taint.IsEmpty); plane++)
        {
            planes[plane].Compare(main, lost, sub, View);
            _ = hasChanged && fusions[plane].Correct(main, planes[plane], View);
        }

        return hasChanged;
    }
}
