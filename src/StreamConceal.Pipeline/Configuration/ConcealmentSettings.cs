using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;
using static StreamConceal.Pipeline.Configuration.ValueKind;

namespace StreamConceal.Pipeline.Configuration;

/// <summary>The options of the repair.</summary>
internal static class ConcealmentSettings
{
    public static StreamSetting[] All { get; } =
    [
        new(nameof(StreamOptions.Method), Choice<RepairMethod>(), "Who conceals, and how."),
        new(nameof(StreamOptions.Preset), Choice<ConcealmentPreset>(), "How much time concealment may take."),
        new(nameof(StreamOptions.LookAhead), Integer("FRAMES"), "Delay by this many frames, so that later ones help.")
        {
            Range = ("0", $"{RepairSettings.MaxLookAhead}"),
        },
        new(nameof(StreamOptions.JoinAtOnce), Switch, "Show pictures without waiting for a recovery point."),
        new(nameof(StreamOptions.Threads), Integer("COUNT"), "Threads for large holes and the encoder; 0 for one a core.")
        {
            Range = ("0", "64"),
        },
        new(nameof(StreamOptions.HoldAbove), Share, "Hold the picture while more of it is tainted, such as 30%.")
        {
            Range = ("0%", "100%"),
        },
    ];
}
