using StreamConceal.Impairment.Fec;
using StreamConceal.Impairment.Models;
using StreamConceal.Impairment.Traces;

namespace StreamConceal.Impairment.Settings;

/// <summary>A simulated network. The default is a perfect one. Shares run from 0 to 1.</summary>
internal sealed record ImpairmentSettings
{
    /// <summary>Null for a different run each time.</summary>
    public ulong? Seed { get; init; }

    public GilbertElliott Loss { get; init; } = GilbertElliott.Independent(0);

    /// <summary>Losses to replay, from the start again when they run out.</summary>
    public LossTrace? Trace { get; init; }

    /// <summary>The file that <see cref="Trace"/> was read from, which nothing may write over.</summary>
    public string? TraceFile { get; init; }

    public IReadOnlyList<Outage> Outages { get; init; } = [];

    public IReadOnlyList<AimedLoss> AimedLosses { get; init; } = [];

    public IReadOnlyList<FrameRange> DroppedFrames { get; init; } = [];

    public TimeSpan Delay { get; init; }

    /// <summary>Each delay is drawn evenly from within this much of <see cref="Delay"/>.</summary>
    public TimeSpan Jitter { get; init; }

    /// <summary>The share of packets that skip the delay, and so overtake others.</summary>
    public double Reorder { get; init; }

    public Lateness Late { get; init; }

    /// <summary>What the sender adds in front of the network.</summary>
    public FecScheme? Fec { get; init; }

    public double Duplicate { get; init; }

    /// <summary>The share of packets that have one bit flipped.</summary>
    public double Corrupt { get; init; }

    /// <summary>The link's bits a second, with IP and UDP headers; null for no limit.</summary>
    public double? Rate { get; init; }

    /// <summary>How many packets may wait for a link that has a <see cref="Rate"/>.</summary>
    public int Queue { get; init; } = 1000;

    public bool AimsAtVideo => AimedLosses.Count + DroppedFrames.Count > 0;

    /// <summary>Reads the one-string form, such as <c>loss=5%,burst=3,seed=1</c>, <c>weak-wifi</c> or <c>2%</c>.</summary>
    /// <exception cref="FormatException">The message is one line for the user.</exception>
    public static ImpairmentSettings Parse(string text) => ImpairmentSyntax.Resolve(ImpairmentSyntax.Split(text));
}
