using System.Globalization;
using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>One file, or a series of timed segments that never replace an earlier file.</summary>
internal sealed class RecordingDestination(OutputTarget target, TimeSpan? segment, bool isLive, TimeProvider time, ILogger logger)
    : Destination(target.Name, target.Container, logger)
{
    private (long Timestamp, DateTimeOffset Clock)? first;
    private long nextCut;

    public override long? CutDueAt(long latestKeyframe) => segment is null ? null : nextCut;

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<Muxer> opened)
    {
        string path = segment is { } length ? BeginSegment(keyframe, MediaTime.ToTicks(length)) : target.Location;
        bool isEndless = isLive && segment is null;
        MuxerTarget file = MuxerTarget.ForFile(path) with { Options = ContainerOptions.For(target.Container, isEndless) };
        opened.Add(new Muxer(file, tracks.Video, tracks.Audio, keyframe));
    }

    protected override bool StartsAnewAt(MediaPacket keyframe, bool audioChanged) =>
        segment is not null && (audioChanged || keyframe.Timestamp + (keyframe.Duration / 2) >= nextCut);

    private string BeginSegment(MediaPacket keyframe, long length)
    {
        (long origin, DateTimeOffset clock) = first ??= (keyframe.Timestamp, time.GetUtcNow());
        long elapsed = keyframe.Timestamp - origin;

        // Cuts keep to a grid, so that waiting for keyframes adds up to no drift.
        nextCut = origin + ((((elapsed + (keyframe.Duration / 2)) / length) + 1) * length);
        DateTime start = (isLive ? time.GetUtcNow() : clock + MediaTime.ToTimeSpan(elapsed)).UtcDateTime;
        string stamp = start.ToString("-yyyyMMdd'T'HHmmss'Z'", CultureInfo.InvariantCulture);
        return OutputFiles.Reserve(OutputFiles.WithSuffix(target.Location, stamp));
    }
}
