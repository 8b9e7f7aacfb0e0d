namespace StreamConceal.Impairment.Models;

/// <summary>A channel that moves between a good and a bad state, once for each packet.</summary>
/// <param name="Enter">p: the chance of moving from good to bad.</param>
/// <param name="Leave">r: the chance of moving from bad to good.</param>
/// <param name="LossWhenBad">1 − h.</param>
/// <param name="LossWhenGood">1 − k.</param>
internal sealed record GilbertElliott(double Enter, double Leave, double LossWhenBad = 1, double LossWhenGood = 0)
{
    /// <summary>Loses each packet with the same chance, whatever became of the one before.</summary>
    public static GilbertElliott Independent(double share) => new(share, 1 - share);

    /// <summary>Loses a share of packets in runs of a mean length, which is at least <see cref="ShortestMeanRun"/>.</summary>
    public static GilbertElliott Bursts(double share, double meanRun) => new(share / (1 - share) / meanRun, 1 / meanRun);

    /// <summary>A run has at least one packet, and at least one gets through between two runs.</summary>
    public static double ShortestMeanRun(double share) => Math.Max(1, share / (1 - share));

    /// <summary>Moves on by one packet, and says whether that is lost.</summary>
    public bool Step(ref bool isBad, Dice dice)
    {
        isBad = isBad ? !dice.Chance(Leave) : dice.Chance(Enter);
        return dice.Chance(isBad ? LossWhenBad : LossWhenGood);
    }
}
