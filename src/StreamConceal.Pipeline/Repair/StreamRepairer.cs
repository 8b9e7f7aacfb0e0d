using Microsoft.Extensions.Logging;
using StreamConceal.Concealment;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair;

/// <summary>Access units in, one repaired frame out for each frame sent, in display order. It serves one thread.</summary>
internal sealed class StreamRepairer(RepairSettings settings, IFrameSink sink, ILogger logger) : IDisposable
{
    /// <summary>May be changed between units, to shed load.</summary>
    public ConcealmentPreset Preset { get; set; } = settings.Preset;

    /// <summary>Decodes a unit and hands on every frame that is ready. Bad data never throws.</summary>
    public void Push(in AccessUnit unit) => throw new NotImplementedException($"{sink} {logger}");

    /// <summary>Stops holding frames for the sake of units that have not arrived; see <see cref="IMediaSink.OnCaughtUp"/>.</summary>
    public void CatchUp() => throw new NotImplementedException($"{sink}");

    /// <summary>Hands on the frames that are still held.</summary>
    public void Finish() => throw new NotImplementedException($"{sink}");

    public void Dispose()
    {
    }
}
