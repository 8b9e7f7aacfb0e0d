namespace StreamConceal.Impairment.Models;

/// <summary>A share of packets that is held up, as by a radio's retries, each by a time drawn evenly from a range.</summary>
internal readonly record struct Lateness(double Share, TimeSpan Least, TimeSpan Most)
{
    public TimeSpan Draw(Dice dice) => dice.Chance(Share) ? Least + ((Most - Least) * dice.Next()) : TimeSpan.Zero;
}
