using Microsoft.Extensions.Logging;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair.Decoding;
using StreamConceal.Pipeline.Repair.Presentation;
using StreamConceal.Pipeline.Repair.Sequencing;
using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Pipeline.Repair.Loop;

/// <summary>
/// Access units in, one repaired frame out for each frame sent, in display order. It joins the three stages, which do not
/// know each other: <see cref="Sequencer"/>, <see cref="DecodeLoop"/> and <see cref="Playout{TPicture}"/>. It serves one
/// thread, and ignores audio.
/// </summary>
internal sealed class StreamRepairer : IMediaSink, ISequenceSink, IDisposable
{
    /// <summary>A silence of this long, and of a few frames, is an outage.</summary>
    private static readonly TimeSpan Outage = TimeSpan.FromSeconds(0.5);

    private readonly WaitPolicy policy;
    private readonly Sequencer sequencer;
    private readonly DecodeLoop loop;
    private readonly Playout<StoredPicture> playout;
    private readonly FrameRenderer renderer;
    private readonly CheckpointList checkpoints;
    private readonly IFrameSink sink;
    private readonly SkippedUnits? skipped;
    private readonly SubstreamGuide? substream;

    /// <summary>The state before the skipped units, and room for the next such.</summary>
    private (Checkpoint Kept, Checkpoint Spare) beforeSkipped;
    private (long Index, bool IsDecoded)? revision;
    private TimeSpan? lastArrival;

    public StreamRepairer(RepairSettings settings, IFrameSink sink, ILogger logger, ISubstreamSource? second = null)
    {
        RepairLog log = new(logger);
        substream = second is null ? null : new SubstreamGuide(second, settings.Latency, log);
        policy = new WaitPolicy(settings);
        sequencer = new Sequencer(this, log);
        loop = new DecodeLoop(settings, policy, substream, log);
        renderer = new FrameRenderer(sink, settings, substream);
        playout = new Playout<StoredPicture>(renderer, log, settings.JoinAtOnce);
        checkpoints = new CheckpointList(NewCheckpoint);

        // Look-ahead corrects frames by their motion, and a second stream is aligned by their samples.
        bool maySkip = settings is { IsForwarded: true, LookAhead: <= 1 } && second is null;
        (this.sink, skipped) = (sink, maySkip ? new SkippedUnits(log) : null);
        beforeSkipped = (NewCheckpoint(), NewCheckpoint());

        Checkpoint NewCheckpoint() => new(new(this, log), loop.NewState(), new(renderer, log, false));
    }

    /// <summary>May be changed between units, to shed load.</summary>
    public ConcealmentPreset Preset
    {
        get => policy.Preset;
        set => policy.Preset = loop.Preset = renderer.Preset = value;
    }

    public SubstreamState SubstreamState => substream?.State ?? SubstreamState.None;

    /// <summary>False sheds load: late packets are not used.</summary>
    public bool MayRewind { get; set; } = true;

    public long Rewinds { get; private set; }

    /// <summary>Rewinds that were left out, for lack of time or of a checkpoint.</summary>
    public long RewindsShed { get; private set; }

    /// <summary>The <see cref="FrameFacts.UnitIndex"/> of the unit that is pushed next. A rewind lowers it.</summary>
    public long NextUnit => sequencer.NextUnit;

    /// <summary>Decodes a unit and hands on every frame that is ready. Bad data never throws.</summary>
    public void Push(in AccessUnit unit)
    {
        revision = unit.Info.Index == revision?.Index ? revision : null;
        if (substream is not null)
        {
            // A file without times of arrival has only its timestamps.
            TimeSpan arrival = unit.Info.ArrivedAt > TimeSpan.Zero
                ? unit.Info.ArrivedAt
                : MediaTime.ToTimeSpan(unit.Info.Timestamp ?? sequencer.Timing.Newest);
            CoverOutage(arrival);
            substream.AdvanceTo(arrival);
            lastArrival = lastArrival > arrival ? lastArrival : arrival;
        }

        bool wasIntact = skipped?.IsIntact == true;
        DecideOnSamples(unit);
        if (!checkpoints.TryShare(unit) && unit.Info.MayBeRevised)
        {
            SaveBefore(unit, wasIntact);
        }

        sequencer.Push(unit);
        if (loop.SkipsSamples)
        {
            skipped!.Units.Add(unit);
        }

        if (loop.MissesSamples)
        {
            DecodeSkipped();
        }

        Play(sequencer.Depth, moreUnitsFollow: true);
        checkpoints.Expire(unit.Info);
    }

    /// <summary>
    /// Announces a revised unit, and goes back in time if it is the first of its run. Returns whether to push it.
    /// </summary>
    public bool AcceptsRevision(in AccessUnitInfo info)
    {
        bool isDecoded = revision is { } run && info.Index == run.Index + 1 ? run.IsDecoded : TryRewind(info.Index);
        revision = (info.Index, isDecoded);
        return isDecoded;
    }

    /// <summary>Stops holding frames for units that have not arrived; see <see cref="IMediaSink.OnCaughtUp"/>.</summary>
    public void CatchUp()
    {
        if (!policy.WaitsForArrivals)
        {
            sequencer.CatchUp();
            Play(sequencer.Depth, moreUnitsFollow: false);
        }
    }

    /// <summary>If the main stream has been silent up to this time, makes frames from the second one's.</summary>
    public void CoverOutage(TimeSpan now)
    {
        TimeSpan pause = MediaTime.ToTimeSpan(3 * sequencer.Timing.Interval);
        for (bool isFirst = true; now - lastArrival > Outage + pause && substream!.NextInstant(now - pause) is { } instant;
            isFirst = false)
        {
            if (isFirst)
            {
                PlayAll();
            }

            playout.FillUntil(instant, sequencer.Timing);
        }
    }

    /// <summary>Hands on the frames that are still held.</summary>
    public void Finish()
    {
        if (sink.NeedsSamples)
        {
            DecodeSkipped();
        }

        PlayAll();
        playout.Finish(sequencer.Timing);
        renderer.Finish();
    }

    public void Dispose()
    {
        checkpoints.Clear();
        beforeSkipped.Kept.Loop.Clear();
        substream?.Dispose();
        renderer.Dispose();
        loop.Dispose();
    }

    void ISequenceSink.OnCodec(VideoCodec codec) => loop.SetCodec(codec);

    void ISequenceSink.OnParameterSets(ReadOnlySpan<byte> units) => loop.DecodeParameterSets(units);

    DecodeResult ISequenceSink.OnPicture(ReadOnlySpan<byte> unit, in DecodeStep step)
    {
        DecodeResult result = loop.Decode(unit, step);
        foreach (StoredPicture picture in loop.Begun)
        {
            checkpoints.Macroblocks = picture.Facts.Macroblocks;
            if ((picture.IsHidden ? picture : playout.Add(picture, step.Timing)) is { } displaced)
            {
                loop.Return(displaced, wasShown: false);
            }
        }

        return result;
    }

    void ISequenceSink.OnLoss(in LossNotice loss) => playout.NoteLoss(loss);

    void IMediaSink.OnVideo(in AccessUnit unit) => Push(unit);

    void IMediaSink.OnRevisedVideo(in AccessUnit unit)
    {
        if (AcceptsRevision(unit.Info))
        {
            Push(unit);
        }
    }

    void IMediaSink.OnCaughtUp() => CatchUp();

    void IMediaSink.OnAudioFormat(AudioFormat format)
    {
    }

    void IMediaSink.OnAudio(ReadOnlySpan<byte> frame, long timestamp)
    {
    }

    private void PlayAll()
    {
        checkpoints.EndSharing();
        loop.Finish();
        for (int depth = sequencer.Depth; depth >= 0; depth--)
        {
            Play(depth, moreUnitsFollow: false);
        }
    }

    private void Play(int depth, bool moreUnitsFollow)
    {
        while (playout.Due(depth, sequencer.Timing) is { } picture)
        {
            if (picture.State == ConcealmentState.Deferred)
            {
                if (WaitPolicy.KeepsWaiting(playout.Count - depth, moreUnitsFollow))
                {
                    return;
                }

                loop.ConcealProvisionally();
            }

            loop.Release(picture);
            loop.Return(picture, wasShown: playout.Play(picture, sequencer.Timing));
        }
    }

    /// <summary>
    /// Lazy decoding: while the stream is intact and the sink needs no samples, the decoder reads only headers.
    /// </summary>
    private void DecideOnSamples(in AccessUnit unit)
    {
        bool renews = skipped?.Observe(unit, sequencer.Timing.Reorders, checkpoints.Macroblocks) == true;
        bool skips = skipped is { MaySkip: true } && !playout.ExpectsLoss && loop.IsExact && !sink.NeedsSamples;
        if (!skips)
        {
            DecodeSkipped();
        }

        if (skipped?.IsIntact == true)
        {
            checkpoints.EndSharing();
        }

        if (renews)
        {
            loop.Forget();
        }

        if (skips && (renews || !loop.SkipsSamples) && TrySave(beforeSkipped.Spare, isIntact: true))
        {
            beforeSkipped.Kept.Loop.Clear();
            (beforeSkipped, loop.SkipsSamples) = ((beforeSkipped.Spare, beforeSkipped.Kept), true);
            skipped!.Units.Clear();
        }
    }

    private void DecodeSkipped()
    {
        if (!loop.SkipsSamples)
        {
            return;
        }

        Restore(beforeSkipped.Kept);
        beforeSkipped.Kept.Loop.Clear();
        Replay(skipped!.Units);
    }

    private void Replay(UnitList units)
    {
        for (int index = 0; index < units.Count; index++)
        {
            sequencer.Push(units[index]);
            Play(sequencer.Depth, moreUnitsFollow: true);
        }
    }

    private void SaveBefore(in AccessUnit unit, bool isIntact)
    {
        if (TrySave(checkpoints.Add(unit.Info.Index), isIntact))
        {
            checkpoints.TryShare(unit);
        }
        else
        {
            checkpoints.DropFrom(unit.Info.Index);
        }
    }

    private bool TrySave(Checkpoint checkpoint, bool isIntact)
    {
        checkpoint.Sequencer.CopyFrom(sequencer);
        checkpoint.Playout.CopyFrom(playout);
        checkpoint.IsIntact = isIntact;
        return loop.TrySave(checkpoint.Loop);
    }

    private void Restore(Checkpoint checkpoint)
    {
        sequencer.CopyFrom(checkpoint.Sequencer);
        loop.Restore(checkpoint.Loop);
        playout.CopyFrom(checkpoint.Playout);
        renderer.Rewind(playout.PlayedUntil);
    }

    private bool TryRewind(long index)
    {
        Checkpoint? checkpoint = MayRewind ? checkpoints.Find(index) : null;
        if (checkpoint is not null)
        {
            Restore(checkpoint);
            checkpoint.Since.DropFrom(index);
            skipped?.IsIntact = checkpoint.IsIntact && checkpoint.Since.Count == 0;
            Replay(checkpoint.Since);
        }

        // A revision may add units, so later checkpoints no longer fit their numbers.
        checkpoints.DropFrom(checkpoint is null ? index + 1 : index);
        (Rewinds, RewindsShed) = checkpoint is null ? (Rewinds, RewindsShed + 1) : (Rewinds + 1, RewindsShed);
        return checkpoint is not null;
    }
}
