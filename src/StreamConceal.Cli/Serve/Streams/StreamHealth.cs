using StreamConceal.Pipeline.Outputs;

namespace StreamConceal.Cli.Serve.Streams;

internal enum HealthLevel
{
    Good,

    /// <summary>Some of the picture is concealed, or descends from what was.</summary>
    Lossy,

    /// <summary>There is a picture, but not one to rely on, or it does not reach an output.</summary>
    Failing,
    NoPicture,
}

/// <summary>What an operator should think of a stream, and why. The dashboard, a route and a metric all give this.</summary>
internal sealed record StreamHealth(HealthLevel Level, string? Reason = null)
{
    /// <summary>The seconds that are judged.</summary>
    private const int Window = 5;

    private const double FailingLoss = 0.10;
    private const double FailingConcealment = 0.25;

    public static string WordFor(HealthLevel level) =>
        level == HealthLevel.NoPicture ? "no_picture" : $"{level}".ToLowerInvariant();

    public static StreamHealth Of(StreamStatus status, StreamHistory history) => status.State switch
    {
        StreamState.Running => OfPicture(status, history.Latest(Window)),
        StreamState.Waiting => new(HealthLevel.NoPicture, Join(WhatArrives(history), status.Warning)),
        StreamState.Starting => new(HealthLevel.NoPicture, Join("starting", status.Warning)),
        StreamState.Restarting => new(HealthLevel.NoPicture, status.Error),
        _ => new(HealthLevel.NoPicture, "the input has ended"),
    };

    private static StreamHealth OfPicture(StreamStatus status, HistorySample[] recent)
    {
        double loss = recent.Sum(each => each.PacketsLost) / Math.Max(1.0, recent.Sum(each => each.PacketsSent));
        double concealed = recent.Sum(each => each.MacroblocksConcealed) / Math.Max(1.0, recent.Sum(each => each.Macroblocks));
        double tainted = status.Run.Frames.TaintedShare;
        long dropped = recent.Sum(each => each.FramesDropped);
        string damage =
            $"{100 * loss:0.#}% of packets lost, {100 * concealed:0.#}% of the picture concealed, {100 * tainted:0}% tainted";
        return status.Run.Outputs.FirstOrDefault(output =>
            output.State is OutputState.Failed or OutputState.Reconnecting) is { } down
                ? new(HealthLevel.Failing, down.Error)
            : dropped > 0 ? new(HealthLevel.Failing, $"overloaded: {dropped} frames were dropped undecoded")
            : loss >= FailingLoss || concealed >= FailingConcealment ? new(HealthLevel.Failing, damage)
            : loss > 0 || concealed > 0 || tainted > 0 ? new(HealthLevel.Lossy, damage)
            : new(HealthLevel.Good);
    }

    private static string WhatArrives(StreamHistory history)
    {
        // Older seconds may still hold the packets of the last picture.
        HistorySample[] latest = history.Latest(2);
        double seconds = Math.Max(1, latest.Sum(each => each.DurationMs) / 1000.0);
        (double received, double foreign) =
            (latest.Sum(each => each.PacketsReceived) / seconds, latest.Sum(each => each.PacketsForeign) / seconds);
        return received > 0 ? $"{received:0.#} packets a second arrive, but give no picture"
            : foreign > 0 ? $"{foreign:0.#} packets a second arrive from a sender that Sources does not allow"
            : "no packets arrive";
    }

    private static string Join(string fact, string? warning) => warning is null ? fact : $"{fact}. Latest warning: {warning}";
}
