using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Pipeline.Outputs.Destinations;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Pipeline.Outputs;

/// <summary>
/// All outputs of one stream. With a live source it never blocks; a file's frames wait for the disk, and none is lost.
/// </summary>
internal sealed partial class OutputSet : IDisposable
{
    /// <summary>How long the end of a stream waits for receivers that are slow or gone.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    private readonly OutputPlan plan;
    private readonly bool isLive;
    private readonly TimeProvider time;
    private readonly ILogger logger;
    private readonly CancellationTokenSource abort = new();
    private readonly CancellationToken aborted;
    private readonly List<OutputMonitor> monitors = [];
    private readonly List<OutputMonitor> frameCounters = [];
    private readonly List<RawOutput> raw = [];
    private readonly List<Task> mustFinish = [];
    private readonly List<Task> mayBeAbandoned = [];
    private readonly ConcurrentQueue<(OutputTarget Target, OutputMonitor Monitor)> latecomers = [];
    private readonly PacketFanOut coded = new();
    private readonly EncodingStage encoding;
    private readonly Dictionary<OutputTarget, ListeningServer> servers;
    private readonly bool showsPictures;
    private bool hasSeenAudio;

    public OutputSet(OutputPlan plan, bool isLive, TimeProvider time, ILogger logger, SideTrackQueue? sideTracks = null)
    {
        (this.plan, this.isLive, this.time, this.logger, aborted) = (plan, isLive, time, logger, abort.Token);
        servers = ListeningServer.StartAll(plan.Targets, time, logger);
        OutputTarget? strict = plan.Targets.FirstOrDefault(target => target.Container is "flv" or "mov");
        if (plan.Options.Passthrough && strict is not null)
        {
            LogNoPassthrough(logger, strict.Name);
        }

        bool mayForward = plan.Options.Passthrough && strict is null;
        encoding = new EncodingStage(plan.Options, mayForward, coded, sideTracks, mayWait: !isLive, logger);
        showsPictures = plan.Targets.Any(target => target.IsRaw || target.Kind == OutputKind.Window);
        encoding.Start();
        mustFinish.Add(encoding.Completion);
        foreach (OutputTarget target in plan.Targets)
        {
            monitors.Add(new OutputMonitor(target.Name, logger));
            if (target.Obstacle is { } obstacle)
            {
                monitors[^1].Postpone(obstacle);
                _ = AwaitWritableAsync(target, monitors[^1]);
            }
            else
            {
                Add(target, monitors[^1]);
            }
        }
    }

    public IReadOnlyList<OutputStatus> Status => monitors.ConvertAll(monitor => monitor.Status);

    /// <inheritdoc cref="EncodingStage.FramesForwarded"/>
    public long FramesForwarded => encoding.FramesForwarded;

    /// <inheritdoc cref="EncodingStage.Lag"/>
    public TimeSpan EncoderLag => encoding.Lag;

    public TimeSpan EncoderStall => encoding.Stall;

    /// <summary>Whether nothing is left to write for. Live segments are worth waiting for, until the disk has room.</summary>
    public bool AllHaveFailed => !(isLive && plan.Options.Segment is not null)
        && monitors.Count > 0 && monitors.TrueForAll(monitor => monitor.State == OutputState.Failed);

    /// <inheritdoc cref="IFrameSink.NeedsSamples"/>
    public bool NeedsSamples => showsPictures || encoding.NeedsSamples;

    public bool DeliversAnything => plan.Targets.Any(target => target.Kind != OutputKind.Null);

    public void OnUnit(in AccessUnit unit, long index) => encoding.OnUnit(unit, index);

    public void OnAudioFormat(AudioFormat format)
    {
        if (!plan.Options.NoAudio)
        {
            encoding.OnAudioFormat(format);
            ExplainSilenceOnce();
        }
    }

    public void OnAudio(ReadOnlySpan<byte> frame, long timestamp) => encoding.OnAudio(frame, timestamp);

    /// <inheritdoc cref="EncodingStage.OnFrame"/>
    public void OnFrame(VideoFrame frame, in FrameFacts facts, bool isAltered)
    {
        while (latecomers.TryDequeue(out (OutputTarget Target, OutputMonitor Monitor) late))
        {
            late.Monitor.Resume();
            Add(late.Target, late.Monitor);
            encoding.RequestKeyframe();
        }

        encoding.OnFrame(frame, facts, isAltered);
        foreach (RawOutput output in raw)
        {
            output.Send(frame, facts.Duration);
        }

        frameCounters.ForEach(monitor => monitor.CountFrame());
    }

    /// <summary>Serves a client from the next keyframe on, until it fails or leaves or the stream ends.</summary>
    public async Task ServeAsync(Subscriber subscriber, CancellationToken cancellation)
    {
        using CancellationTokenSource leaving = CancellationTokenSource.CreateLinkedTokenSource(cancellation, aborted);
        PacketOutput output = new(
            subscriber(encoding.RequestKeyframe, leaving.Token),
            new OutputMonitor(SubscriberDestination.Name, NullLogger.Instance),
            time,
            mayWait: false)
        {
            Stopped = leaving.Cancel,
            Starved = encoding.EndForwarding,
        };
        coded.Add(output);
        encoding.RequestKeyframe();
        using (leaving.Token.Register(() => coded.Remove(output)))
        {
            await output.Completion.ConfigureAwait(false);
        }
    }

    /// <summary>Works off the queues and completes the files.</summary>
    public void Dispose()
    {
        encoding.Dispose();
        raw.ForEach(output => output.Complete());
        Task.WaitAll(mustFinish);
        Task others = Task.WhenAll(mayBeAbandoned);
        others.Wait(Grace);
        abort.Cancel();
        others.Wait(Grace);
        abort.Dispose();
    }

    [LoggerMessage(LogLevel.Information, "{Output} cannot hold audio, so it is silent")]
    private static partial void LogNoAudio(ILogger logger, string output);

    [LoggerMessage(
        LogLevel.Warning, "No passthrough, because {Output} states its parameter sets only once; re-encoding throughout")]
    private static partial void LogNoPassthrough(ILogger logger, string output);

    /// <summary>Not on the repair thread, since a dead mount can hold a check up.</summary>
    private async Task AwaitWritableAsync(OutputTarget target, OutputMonitor monitor)
    {
        while (target.Obstacle is not null)
        {
            await Task.Delay(CheckInterval, time, aborted).ConfigureAwait(false);
            target = plan.Check(target);
        }

        latecomers.Enqueue((target, monitor));
    }

    private void Add(OutputTarget target, OutputMonitor monitor)
    {
        if (target.Kind is OutputKind.Null or OutputKind.Window)
        {
            frameCounters.Add(monitor);
        }
        else if (target.IsRaw)
        {
            RawOutput output = new(target, monitor, time, isLive);
            output.Start();
            raw.Add(output);
            (target.IsFile || !isLive ? mustFinish : mayBeAbandoned).Add(output.Completion);
        }
        else
        {
            bool mayWait = !target.IsNetwork && !isLive;
            PacketOutput output = new(DestinationOf(target), monitor, time, mayWait)
            {
                Starved = encoding.EndForwarding,
            };
            coded.Add(output);
            (target.IsFile || mayWait ? mustFinish : mayBeAbandoned).Add(output.Completion);
        }
    }

    private IDestination DestinationOf(OutputTarget target) => target.Kind switch
    {
        OutputKind.Recording or OutputKind.StandardOutput => new RecordingDestination(target, plan.Options, isLive, time, logger),
        OutputKind.Hls => new HlsDestination(target, isLive, time, logger),
        OutputKind.Rtp => new RtpDestination(target, plan.Options.OutputSdp, logger, aborted),
        OutputKind.Listen => new RelayDestination(servers[target].Broadcast, encoding.RequestKeyframe, servers[target]),
        _ => new PushDestination(target, logger, aborted),
    };

    private void ExplainSilenceOnce()
    {
        foreach (OutputTarget target in hasSeenAudio ? [] : plan.Targets)
        {
            if (target.IsRaw || target.Kind == OutputKind.Window)
            {
                LogNoAudio(logger, target.Name);
            }
        }

        hasSeenAudio = true;
    }
}
