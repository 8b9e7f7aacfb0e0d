using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>
/// One transport stream, cut at keyframes into segments beside a playlist. FFmpeg's own HLS muxer ignores write errors and
/// reads file names as patterns.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "Finish and Abandon close it.")]
internal sealed class HlsDestination(OutputTarget target, bool isLive, TimeProvider time, ILogger logger)
    : Destination(target.Name, "hls", logger)
{
    private static readonly long ShortestSegment = MediaTime.ToTicks(TimeSpan.FromSeconds(1));

    private readonly HlsPlaylist playlist = new(target.Location, isLive, time.GetUtcNow());
    private Muxer? muxer;
    private OutputFile? segment;
    private (long Start, long End) span;
    private bool followsGap;
    private bool isListed = true;

    public override bool Reconnects => isLive;

    public override long? CutDueAt(long latestKeyframe) => latestKeyframe;

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<IMuxer> opened)
    {
        followsGap = segment is not null;
        Begin(keyframe);
        MuxerTarget stream = new("mpegts", string.Empty, target.Name)
        {
            Options = ContainerOptions.For("mpegts", isEndless: true),
            Write = bytes => segment!.Write(bytes.Span),
        };
        opened.Add(muxer = new Muxer(stream, tracks.Video, tracks.Audio, keyframe));
    }

    protected override void BeforeVideo(MediaPacket frame)
    {
        if (frame.IsKeyframe && frame.Timestamp + (frame.Duration / 2) - span.Start >= ShortestSegment)
        {
            muxer!.Cut();
            List(frame.Timestamp, isLast: false);
            Begin(frame);
        }

        span.End = Math.Max(span.End, frame.Timestamp + frame.Duration);
    }

    protected override void OnFinished() => List(span.End, isLast: true);

    protected override void OnClosed()
    {
        segment?.Dispose();
        if (!isListed)
        {
            OutputFiles.TryDelete(segment!.Name);
            isListed = true;
        }
    }

    private void Begin(MediaPacket keyframe)
    {
        segment = OutputFiles.CreateAfter(segment, playlist.NextSegment, IfExists.Number);
        (span, isListed) = ((keyframe.Timestamp, keyframe.Timestamp), false);
    }

    private void List(long end, bool isLast)
    {
        segment!.Sync();
        segment.Dispose();
        playlist.Add(segment.Name, MediaTime.ToTimeSpan(end - span.Start), followsGap);
        (isListed, followsGap) = (true, false);
        playlist.Publish(isLast);
    }
}
