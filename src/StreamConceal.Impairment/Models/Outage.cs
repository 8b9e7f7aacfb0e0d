namespace StreamConceal.Impairment.Models;

/// <summary>
/// A time in which every packet is lost, counted from the first packet. With a period, it comes again and again.
/// </summary>
internal sealed record Outage(TimeSpan Start, TimeSpan Length, TimeSpan? Period = null)
{
    public bool Covers(TimeSpan elapsed) =>
        elapsed >= Start && (elapsed - Start).Ticks % (Period ?? TimeSpan.MaxValue).Ticks < Length.Ticks;
}
