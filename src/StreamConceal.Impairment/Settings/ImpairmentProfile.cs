namespace StreamConceal.Impairment.Settings;

/// <summary>A named network. The numbers are plausible examples, not measurements.</summary>
internal sealed record ImpairmentProfile(string Name, string Settings)
{
    public static IReadOnlyList<ImpairmentProfile> All { get; } =
    [
        new("weak-wifi", "loss=3%,burst=3,delay=15ms,jitter=10ms,rate=30mbit"),
        new("cellular-handover", "loss=0.5%,burst=2,outage=300ms/8s,delay=45ms,jitter=15ms,rate=20mbit"),
        new("long-range-radio", "loss=6%,burst=8,delay=5ms"),
        new("satellite", "loss=1%,burst=4,outage=100ms/15s,delay=40ms,jitter=10ms,rate=15mbit"),
        new("congested", "loss=0.2%,delay=30ms,rate=2mbit,queue=50"),
    ];

    /// <exception cref="FormatException">There is none of this name.</exception>
    public static ImpairmentProfile Named(string name) =>
        All.FirstOrDefault(profile => profile.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new FormatException(
            $"'{name}' is not a profile; choose from {string.Join(", ", All.Select(profile => profile.Name))}");
}
