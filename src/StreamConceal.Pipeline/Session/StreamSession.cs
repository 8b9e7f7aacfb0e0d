using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;
using StreamConceal.Codecs.Native;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Inputs;
using StreamConceal.Pipeline.Options;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Pipeline.Session;

/// <summary>One run of one stream, from its input through the repairer to its outputs. The options must be valid.</summary>
internal sealed class StreamSession(StreamOptions options, ILogger logger, TimeProvider? clock = null)
{
    private readonly TimeProvider time = clock ?? TimeProvider.System;
    private readonly FrameTaps taps = new();
    private readonly TaskCompletionSource<OutputSet?> opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Func<StreamStatistics>? readStatistics;

    /// <summary>
    /// For a service: where a file exists and may not be replaced, write <c>name-1.ext</c>; where it cannot be opened,
    /// let a live stream go on without it meanwhile.
    /// </summary>
    public bool IsUnattended { get; init; }

    /// <summary>For a command: end once every output has failed. Otherwise taps and subscribers are still served.</summary>
    public bool EndsWithoutOutputs { get; init; }

    /// <summary>Gets the stream as FFmpeg alone would conceal it, from a second decoder.</summary>
    public IFrameSink? Comparison { get; init; }

    /// <summary>Is called once the input and the outputs are open, before the first frame.</summary>
    public Action? Opened { get; init; }

    /// <inheritdoc cref="FrameRouter.DelayMeasured"/>
    public Action<TimeSpan>? DelayMeasured { get; init; }

    /// <summary>Any thread may read it, before, during and after the run.</summary>
    public StreamStatistics Statistics => readStatistics?.Invoke() ?? new StreamStatistics { Preset = options.Preset };

    /// <summary>Whether the input and the outputs have been opened.</summary>
    public bool HasOpened => opened.Task is { IsCompleted: true, Result: not null };

    /// <summary>Whether the input, once opened, cannot be slowed down.</summary>
    public bool IsLive { get; private set; }

    /// <summary>
    /// Shows every frame to a sink, on the repair thread, until the result is disposed. The sink must be quick.
    /// </summary>
    public IDisposable Attach(IFrameSink sink) => taps.Attach(sink);

    /// <summary>Serves a client until it fails, is cancelled or the stream ends. A slow one loses frames.</summary>
    public async Task ServeAsync(Subscriber subscriber, CancellationToken cancellation)
    {
        await ((Task)opened.Task.WaitAsync(cancellation)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (HasOpened)
        {
            await opened.Task.Result!.ServeAsync(subscriber, cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>Calls <see cref="Run"/> on a thread of its own.</summary>
    public Task RunAsync(CancellationToken cancellation) => Task.Factory.StartNew(
        () => Run(cancellation), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Runs until the input ends or the token is cancelled, and completes the files either way.</summary>
    /// <exception cref="InputException">The input cannot be used.</exception>
    /// <exception cref="OutputException">An output cannot be opened. A later failure shows in the statistics.</exception>
    /// <exception cref="CodecException">FFmpeg is missing.</exception>
    public void Run(CancellationToken cancellation)
    {
        IDisposable?[] read =
            [.. Place.AllOf(options).Where(place => !place.IsWritten).Select(place => OutputFiles.Protect(place.Location))];
        try
        {
            FFmpegLibrary.EnsureLoaded();
            OutputPlan plan = OutputPlan.Prepare(options, IsUnattended);
            SideTrackQueue? sideTracks = plan.KeepsSideTracks ? new(keepsAudio: !options.NoAudio, logger) : null;
            using IMediaSource source = StreamInputs.Open(options, time, logger, sideTracks);
            using SubstreamReceiver? substream =
                options.Substream is null ? null : new(() => StreamInputs.OpenSubstream(options, time), logger);
            IsLive = source.IsLive;
            if (!IsLive && plan.Targets.FirstOrDefault(target => target.Obstacle is not null) is { } obstructed)
            {
                // A file can wait for its outputs.
                throw obstructed.Obstacle!;
            }

            using ReportWriter? report = plan.Report is null ? null : new ReportWriter(plan.Report, options, logger);
            try
            {
                Pump(plan, source, substream, sideTracks, report, cancellation);
            }
            finally
            {
                Conclude(report, cancellation.IsCancellationRequested);
            }

            if (Statistics.Frames.Count == 0 && !source.IsLive && !cancellation.IsCancellationRequested)
            {
                throw new InputException($"no picture in {Locations.Redact(options.Input)} could be decoded");
            }
        }
        finally
        {
            Array.ForEach(read, file => file?.Dispose());
            opened.TrySetResult(null);
        }
    }

    /// <summary>The report and the events count among the outputs only when something went wrong with them.</summary>
    private static OutputStatus[] IfTroubled(OutputStatus? status) =>
        status is { State: OutputState.Failed } or { FramesDropped: > 0 } ? [status] : [];

    private void Pump(
        OutputPlan plan,
        IMediaSource source,
        SubstreamReceiver? substream,
        SideTrackQueue? sideTracks,
        ReportWriter? report,
        CancellationToken cancellation)
    {
        long startedAt = time.GetTimestamp();
        using CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using OutputSet outputs = new(plan, source.IsLive, time, logger, sideTracks);
        using EventWriter? events = plan.Events is null ? null : new(plan.Events, options.EventMasks, !source.IsLive, logger);
        events?.Start();
        using FrameRouter router = new(source, outputs, taps, time)
        {
            HoldAbove = options.HoldAbove,
            Report = report,
            Events = events,
            DelayMeasured = source.IsLive ? DelayMeasured : null,
            Pacer = !source.IsLive && (options.RealTime || plan.IsWatched) ? new Pacer(time, stop.Token) : null,
            OutputsFailed = EndsWithoutOutputs ? stop.Cancel : null,
        };
        RepairSettings settings = RepairSettings.Of(options) with { PictureSize = source.PictureSize };
        using RepairStage repair = new(settings, router, outputs, Comparison, substream, time, logger);
        ExceptionDispatchInfo? failure = null;
        LiveQueue? queue = source.IsLive
            ? new(repair, repair.OnWaited, OnRepairFailure, time) { Ticked = repair.CoverOutage }
            : null;
        substream?.FrameReady = queue is null ? null : () => queue.Tick(source.Now);
        readStatistics = () => new StreamStatistics
        {
            Reception = source.Counters,
            Progress = source.Progress,
            Frames = router.Totals,
            FramesDropped = queue?.PicturesDropped ?? 0,
            Rewinds = repair.Rewinds,
            RewindsShed = repair.RewindsShed,
            ProcessingTime = repair.ProcessingTime,
            Elapsed = time.GetElapsedTime(startedAt),
            Stall = queue is null ? TimeSpan.Zero : TimeSpan.FromTicks(Math.Max(queue.Stall.Ticks, outputs.EncoderStall.Ticks)),
            Preset = repair.Preset,
            Substream = repair.SubstreamState,
            Outputs = [.. outputs.Status, .. IfTroubled(report?.Status), .. IfTroubled(events?.Status)],
        };
        opened.SetResult(outputs);
        Opened?.Invoke();
        using LossLog? losses = source.IsLive ? new LossLog(() => Statistics, time, logger) : null;
        try
        {
            queue?.Start();
            source.Run(queue ?? (IMediaSink)repair, stop.Token);
        }
        finally
        {
            substream?.FrameReady = null;
            queue?.Complete();
            queue?.Completion.Wait(CancellationToken.None);
            failure?.Throw();
            repair.Finish();
        }

        void OnRepairFailure(Exception exception)
        {
            failure = ExceptionDispatchInfo.Capture(exception);
            stop.Cancel();
        }
    }

    /// <summary>Completes the report and fixes the statistics, while the source can still be asked.</summary>
    private void Conclude(ReportWriter? report, bool wasStopped)
    {
        StreamStatistics final = Statistics;

        // An input that was refused must not cost an earlier report.
        if (report is not null && (final.Frames.Count > 0 || wasStopped))
        {
            report.Finish(final);
            final = final with { Outputs = Statistics.Outputs };
        }

        readStatistics = () => final;
    }
}
