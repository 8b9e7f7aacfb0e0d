using System.Globalization;
using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>One file, or a series of timed segments that never replace an earlier file.</summary>
internal sealed class RecordingDestination(OutputTarget target, TimeSpan? segment, bool isLive, TimeProvider time, ILogger logger)
    : Destination(target.Name, target.Container, logger)
{
    private (long Timestamp, DateTimeOffset Clock)? first;
    private long nextCut;

    private static string SegmentPath(string path, DateTimeOffset start) =>
        OutputFiles.WithSuffix(path, start.UtcDateTime.ToString("-yyyyMMdd'T'HHmmss'Z'", CultureInfo.InvariantCulture));

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<Muxer> opened)
    {
        string path = segment is { } length ? BeginSegment(keyframe.Timestamp, MediaTime.ToTicks(length)) : target.Location;
        MuxerTarget file = MuxerTarget.ForFile(path) with { Options = ContainerOptions.For(target.Container, isLive && segment is null) };
        opened.Add(new Muxer(file, tracks.Video, tracks.Audio, keyframe));
    }

    protected override bool StartsAnewAt(MediaPacket keyframe, bool audioChanged) =>
        segment is not null && (audioChanged || keyframe.Timestamp + (keyframe.Duration / 2) >= nextCut);

    private string BeginSegment(long timestamp, long length)
    {
        (long origin, DateTimeOffset clock) = first ??= (timestamp, time.GetUtcNow());
        long elapsed = timestamp - origin;

        // Cuts keep to a grid, so that waiting for keyframes adds up to no drift.
        nextCut = origin + (((elapsed + (length / 2)) / length) + 1) * length;
        return OutputFiles.Reserve(SegmentPath(target.Location, isLive ? time.GetUtcNow() : clock + MediaTime.ToTimeSpan(elapsed)));
    }
}
