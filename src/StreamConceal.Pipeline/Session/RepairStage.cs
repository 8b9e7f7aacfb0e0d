using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Loop;
using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Session;

/// <summary>Sends pictures through the repairer, and audio past it.</summary>
internal sealed class RepairStage : IMediaSink, IDisposable
{
    private readonly FrameRouter router;
    private readonly OutputSet outputs;
    private readonly TimeProvider time;
    private readonly StreamRepairer repairer;
    private readonly StreamRepairer? rival;
    private readonly LoadGovernor? governor;
    private readonly long startedAt;

    /// <summary>If there is a <paramref name="comparison"/>, it gets the same stream as FFmpeg would conceal it.</summary>
    public RepairStage(
        RepairSettings settings,
        FrameRouter router,
        OutputSet outputs,
        IFrameSink? comparison,
        ISubstreamSource? substream,
        TimeProvider time,
        ILogger logger)
    {
        (this.router, this.outputs, this.time, startedAt) = (router, outputs, time, time.GetTimestamp());
        repairer = new StreamRepairer(settings, router, logger, substream);
        rival = comparison is null
            ? null
            : new StreamRepairer(settings with { Method = RepairMethod.Ffmpeg, LookAhead = 0 }, comparison, NullLogger.Instance);
        governor = settings.Method == RepairMethod.Adaptive ? new LoadGovernor(settings.Preset, logger) : null;
    }

    public ConcealmentPreset Preset => repairer.Preset;

    public SubstreamState SubstreamState => repairer.SubstreamState;

    public long Rewinds => repairer.Rewinds;

    public long RewindsShed => repairer.RewindsShed;

    /// <summary>The time spent on decoding and concealing, without that spent waiting for outputs.</summary>
    public TimeSpan ProcessingTime { get; private set; }

    public void OnWaited(TimeSpan waited)
    {
        // The encoder shares the processor, so cheaper concealment helps it too.
        governor?.Observe(waited + outputs.EncoderLag, time.GetElapsedTime(startedAt));
        repairer.MayRewind = waited + outputs.EncoderLag <= LoadGovernor.Overloaded;
        repairer.Preset = governor?.Preset ?? repairer.Preset;
    }

    public void OnVideo(in AccessUnit unit)
    {
        rival?.Push(new AccessUnit(unit.Data, unit.Info with { MayBeRevised = false }));
        Repair(unit);
    }

    /// <summary>The comparison shows what FFmpeg would, so it gets no late packets.</summary>
    public void OnRevisedVideo(in AccessUnit unit)
    {
        if (repairer.AcceptsRevision(unit.Info))
        {
            Repair(unit);
        }
    }

    public void OnCaughtUp()
    {
        rival?.CatchUp();
        TimeSpan before = OwnClock();
        repairer.CatchUp();
        ProcessingTime += OwnClock() - before;
    }

    /// <inheritdoc cref="StreamRepairer.CoverOutage"/>
    public void CoverOutage(TimeSpan now) => repairer.CoverOutage(now);

    public void OnAudioFormat(AudioFormat format) => outputs.OnAudioFormat(format);

    public void OnAudio(ReadOnlySpan<byte> frame, long timestamp) => outputs.OnAudio(frame, timestamp);

    public void Finish()
    {
        rival?.Finish();
        repairer.Finish();
    }

    public void Dispose()
    {
        rival?.Dispose();
        repairer.Dispose();
    }

    private void Repair(in AccessUnit unit)
    {
        outputs.OnUnit(unit, repairer.NextUnit);
        TimeSpan before = OwnClock();
        repairer.Push(unit);
        ProcessingTime += OwnClock() - before;
    }

    /// <summary>A clock that stands still while the router has a frame.</summary>
    private TimeSpan OwnClock() => time.GetElapsedTime(startedAt) - router.BusyTime;
}
