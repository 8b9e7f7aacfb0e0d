namespace StreamConceal.Concealment.Adaptive.Healing;

/// <summary>Watches the <see cref="Healer"/> at work, to train its network on the cases that its own verdicts lead to.</summary>
internal interface IHealingTutor
{
    /// <summary>Called for each cell before its verdict. The arguments are valid only during the call.</summary>
    void Observe(in Patient patient, int x, int y, in CellViews views, ReadOnlySpan<float> symptoms);
}
