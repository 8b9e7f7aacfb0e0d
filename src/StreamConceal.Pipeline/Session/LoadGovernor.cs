using Microsoft.Extensions.Logging;
using StreamConceal.Concealment;

namespace StreamConceal.Pipeline.Session;

/// <summary>Trades quality for time: a cheaper preset while pictures queue up, and back once they have long stopped.</summary>
internal sealed partial class LoadGovernor(ConcealmentPreset wanted, ILogger logger)
{
    /// <summary>Rewinds are shed as soon as a picture waits this long; a preset only if that lasts.</summary>
    public static readonly TimeSpan Overloaded = TimeSpan.FromMilliseconds(150);

    private static readonly TimeSpan Relaxed = TimeSpan.FromMilliseconds(100);

    /// <summary>One large hole, or the burst after a wait at a gap, is over sooner than this.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestRest = TimeSpan.FromMinutes(5);

    private readonly ConcealmentPreset highest = wanted;
    private TimeSpan rest = TimeSpan.FromSeconds(10);
    private TimeSpan? overloadedSince;
    private TimeSpan? relaxedSince;
    private TimeSpan? steppedUpAt;

    public ConcealmentPreset Preset { get; private set; } = wanted;

    /// <summary>Takes how long a picture waits for the decoder and the encoder.</summary>
    public void Observe(TimeSpan waited, TimeSpan now)
    {
        overloadedSince = waited > Overloaded ? overloadedSince ?? now : null;
        relaxedSince = waited < Relaxed ? relaxedSince ?? now : null;
        if (now - overloadedSince >= Patience && Preset > ConcealmentPreset.Fast)
        {
            // A step up that did not last is tried less and less often.
            rest = now - steppedUpAt < rest && rest < LongestRest ? rest * 2 : rest;
            (Preset, overloadedSince, steppedUpAt) = (Preset - 1, null, null);
            LogStepDown(logger, (int)waited.TotalMilliseconds, Preset);
        }
        else if (now - relaxedSince >= rest && Preset < highest)
        {
            (Preset, relaxedSince, steppedUpAt) = (Preset + 1, null, now);
            LogStepUp(logger, Preset);
        }
    }

    [LoggerMessage(LogLevel.Warning, "Overloaded, {Milliseconds} ms behind: concealment steps down to the {Preset} preset")]
    private static partial void LogStepDown(ILogger logger, int milliseconds, ConcealmentPreset preset);

    [LoggerMessage(LogLevel.Information, "Keeping up again: concealment steps up to the {Preset} preset")]
    private static partial void LogStepUp(ILogger logger, ConcealmentPreset preset);
}
