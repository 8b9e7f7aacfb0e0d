namespace StreamConceal.Concealment.Background;

/// <summary>
/// Watches the <see cref="BackgroundFilter"/> at work, to train its network on the cases that its own outputs lead to.
/// </summary>
internal interface IBackgroundTrainingHook
{
    /// <summary>Called for each cell before it is filtered. The arguments are valid only during the call.</summary>
    void Observe(in BackgroundInput input, int x, int y, in CellSamples views, ReadOnlySpan<float> features);
}
