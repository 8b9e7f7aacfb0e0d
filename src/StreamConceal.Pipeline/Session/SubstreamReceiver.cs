using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Pictures;
using StreamConceal.Concealment;
using StreamConceal.Concealment.Guidance;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Loop;
using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Pipeline.Session;

/// <summary>
/// Receives and repairs the second stream on a thread of its own. A recording keeps step with the main stream, so that the
/// result is what it would have been live. Nothing that goes wrong here ends the main stream.
/// </summary>
internal sealed partial class SubstreamReceiver : ISubstreamSource, IFrameSink, IDisposable
{
    /// <summary>
    /// Clocks that are further apart at the start have nothing in common, and both starts are taken as one instant.
    /// </summary>
    private static readonly TimeSpan SameClock = TimeSpan.FromMinutes(10);
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(3);

    private readonly Func<IMediaSource> open;
    private readonly ILogger logger;
    private readonly BlockingCollection<SubstreamFrame> ready;
    private readonly ConcurrentQueue<SubstreamFrame> spare = [];
    private readonly CancellationTokenSource stop = new();
    private readonly FrameScaler scaler = new();
    private readonly Resampler shrinker = new();
    private readonly Thread thread;
    private volatile IMediaSource source;
    private SubstreamFrame? next;
    private TimeSpan? shift;

    /// <summary>Opens the input at once, so that a wrong one fails before any output is made.</summary>
    public SubstreamReceiver(Func<IMediaSource> open, ILogger logger)
    {
        (this.open, this.logger, source) = (open, logger, open());
        ready = new(source.IsLive ? 64 : 2);
        thread = new Thread(Receive) { Name = "substream", IsBackground = true };
        thread.Start();
    }

    /// <summary>Is called on the receiver's thread after each frame of a live stream.</summary>
    public Action? FrameReady { get; set; }

    public SubstreamFrame? Take(TimeSpan deadline, bool mayWait)
    {
        double wait = !source.IsLive
            ? Timeout.Infinite
            : mayWait ? Math.Clamp((deadline - source.Now - shift.GetValueOrDefault()).TotalMilliseconds, 0, 10_000) : 0;
        if (next is null && ready.TryTake(out next, (int)wait))
        {
            shift ??= (deadline - next.ArrivedAt).Duration() > SameClock
                ? deadline - InputSettings.DefaultLatency - next.ArrivedAt
                : TimeSpan.Zero;
            (next.ArrivedAt, next.ReadyAt) = (next.ArrivedAt + shift.Value, next.ReadyAt + shift.Value);
        }

        return next?.ReadyAt <= deadline ? Interlocked.Exchange(ref next, null) : null;
    }

    public void Return(SubstreamFrame frame) => spare.Enqueue(frame);

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        if (facts.IsDrawn || Math.Min(frame.Width, frame.Height) < Guide.LeastSize)
        {
            return;
        }

        SubstreamFrame copy = spare.TryDequeue(out SubstreamFrame? reused) ? reused : new SubstreamFrame();
        Picture picture = scaler.Convert(frame, VideoFormat.Of(frame).ToYuv420()).Picture;
        Picture samples = copy.Samples.Picture.HasSizeOf(picture)
            ? copy.Samples.Picture
            : Picture.Allocate(picture.Width, picture.Height);
        picture.CopyTo(samples);
        copy.TaintLevels = copy.TaintLevels.Length == concealed.Lost.Length ? copy.TaintLevels : new byte[concealed.Lost.Length];
        facts.TaintLevels.CopyTo(copy.TaintLevels);
        copy.Samples = new GuideFrame(samples, facts.TaintLevels.IsEmpty ? default : copy.TaintLevels, concealed.Columns);
        ViewSearch.MakeThumbnail(samples.Luma, shrinker, copy.Thumbnail);
        (copy.Timestamp, copy.Duration) = (facts.Timestamp, facts.Duration);
        copy.ArrivedAt = facts.ArrivedAt > TimeSpan.Zero ? facts.ArrivedAt : MediaTime.ToTimeSpan(facts.Timestamp);
        copy.ReadyAt = source.Now > copy.ArrivedAt ? source.Now : copy.ArrivedAt;
        while (!stop.IsCancellationRequested && !ready.TryAdd(copy, source.IsLive ? 0 : 50))
        {
            // Nobody takes them while the main stream is away.
            if (source.IsLive && ready.TryTake(out SubstreamFrame? oldest))
            {
                Return(oldest);
            }
        }

        FrameReady?.Invoke();
    }

    public void Dispose()
    {
        stop.Cancel();
        thread.Join();
        stop.Dispose();
        ready.Dispose();
        scaler.Dispose();
    }

    [LoggerMessage(LogLevel.Warning, "The substream has failed: {Reason}")]
    private static partial void LogFailure(ILogger logger, string reason);

    private void Receive()
    {
        string? lastFault = null;
        for (bool isOpen = true; isOpen || (source.IsLive && !stop.Token.WaitHandle.WaitOne(Pause)); isOpen = false)
        {
            try
            {
                using IMediaSource input = source = isOpen ? source : open();
                using StreamRepairer repairer =
                    new(new() { Threads = 1, KeepsTaint = true, PictureSize = input.PictureSize }, this, NullLogger.Instance);
                input.Run(repairer, stop.Token);
                repairer.Finish();
            }
            catch (Exception failure)
            {
                // An exception that left this thread would end the main stream.
                if (failure.Message != lastFault)
                {
                    LogFailure(logger, lastFault = failure.Message);
                }
            }
        }

        ready.CompleteAdding();
    }
}
