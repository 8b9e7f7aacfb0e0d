using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Codecs;
using StreamConceal.Concealment;
using StreamConceal.Pipeline.Repair;
using StreamConceal.Testing;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Pipeline.Tests.EndToEnd;

/// <summary>What the receiver and the repairer together make of some datagrams.</summary>
internal sealed class RepairedFeed : IFrameSink
{
    public RepairedFeed(DatagramRecording feed, RepairSettings? settings = null)
    {
        using StreamRepairer repairer = new(settings ?? new(), this, NullLogger.Instance);
        feed.Replay(new FeedReceiver(new VideoSink(repairer), new InputSettings(), Counters, NullLogger.Instance));
        repairer.Finish();
    }

    public ReceptionCounters Counters { get; } = new();

    public List<byte[]> Frames { get; } = [];

    public List<long> Timestamps { get; } = [];

    public void OnFrame(VideoFrame frame, DamageMap concealed, in FrameFacts facts)
    {
        Frames.Add(frame.IsYuv420 ? Y4mVideo.SamplesOf(frame.Picture) : []);
        Timestamps.Add(facts.Timestamp);
    }

    private sealed class VideoSink(StreamRepairer repairer) : IMediaSink
    {
        public void OnVideo(in AccessUnit unit) => repairer.Push(unit);

        public void OnCaughtUp() => repairer.CatchUp();

        public void OnAudioFormat(AudioFormat format) => Assert.Fail("The feed has no audio.");

        public void OnAudio(ReadOnlySpan<byte> frame, long timestamp) => Assert.Fail("The feed has no audio.");
    }
}
