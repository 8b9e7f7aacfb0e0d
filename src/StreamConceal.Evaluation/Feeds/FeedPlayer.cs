using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Pipeline.Repair.Loop;
using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Pipeline.Session;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Evaluation.Feeds;

/// <summary>Runs a recorded feed through the receiver and the repairer, and lines the result up with the frames sent.</summary>
internal sealed class FeedPlayer : IFrameSink, IDisposable
{
    private readonly StreamRepairer repairer;
    private readonly VideoFrame shown = new();
    private readonly long interval;
    private readonly int frameCount;
    private readonly Action<int, VideoFrame, DamageMap> onFrame;
    private long? origin;
    private int next;

    private FeedPlayer(
        RepairSettings settings, ISubstreamSource? substream, FrameRate rate, int frameCount,
            Action<int, VideoFrame, DamageMap> onFrame)
    {
        repairer = new StreamRepairer(settings, this, NullLogger.Instance, substream);
        interval = rate.Interval;
        this.frameCount = frameCount;
        this.onFrame = onFrame;
    }

    /// <summary>
    /// Calls <paramref name="onFrame"/> once for each frame sent, in order, with its index, the picture on screen and
    /// the blocks that were concealed. The first frame must have arrived. Where one is missing, the one before stays.
    /// </summary>
    public static void Play(
        DatagramRecording feed,
        RepairSettings settings,
        FrameRate rate,
        int frameCount,
        Action<int, VideoFrame, DamageMap> onFrame,
        DatagramRecording? substream = null,
        bool usesLatePackets = true)
    {
        using SubstreamReceiver? second = substream is null
            ? null
            : new(() => new RecordedSource(substream, new()), NullLogger.Instance);
        using FeedPlayer player = new(settings, second, rate, frameCount, onFrame);

        // FFmpeg itself has no use for them.
        InputSettings input = usesLatePackets && settings.Method != RepairMethod.Ffmpeg
            ? new()
            : new() { RepairWindow = TimeSpan.Zero };
        using RecordedSource source = new(feed, input);
        source.Run(player.repairer, CancellationToken.None);
        player.repairer.Finish();
        player.HoldUntil(frameCount);
    }

    public void Dispose()
    {
        repairer.Dispose();
        shown.Dispose();
    }

    void IFrameSink.OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        origin ??= facts.Timestamp;
        int index = (int)Math.Round((double)(facts.Timestamp - origin.Value) / interval);
        HoldUntil(Math.Min(index, frameCount));
        shown.Share(frame);
        if (index == next && index < frameCount)
        {
            onFrame(next++, shown, concealed);
        }
    }

    private void HoldUntil(int index)
    {
        while (next < index)
        {
            DamageMap everything = DamageMap.ForPicture(shown.Width, shown.Height);
            everything.Lost.Fill(true);
            onFrame(next++, shown, everything);
        }
    }
}
