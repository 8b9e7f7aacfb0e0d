using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using Microsoft.Extensions.Logging;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Pipeline.Storage;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>One file, or a series of timed segments that never replace an earlier file.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Release disposes it.")]
internal sealed class RecordingDestination(
    OutputTarget target, StreamOptions options, bool isLive, TimeProvider time, ILogger logger)
    : Destination(target.Name, target.Container, logger)
{
    private readonly ILogger logger = logger;
    private readonly TimeSpan? segment = target.IsFile ? options.Segment : null;
    private (long Timestamp, DateTimeOffset Clock)? first;
    private long nextCut;
    private OutputFile? file;
    private Retention? retention;

    public override bool Reconnects => isLive && target.IsFile && file?.IsRegular != false;

    public override string? FileName => segment is null ? file?.Name : null;

    public override long? CutDueAt(long latestKeyframe) => segment is null ? null : nextCut;

    public override void Release() => retention?.Dispose();

    protected override void Open(StreamTracks tracks, MediaPacket keyframe, List<IMuxer> opened)
    {
        if (segment is { } length)
        {
            BeginSegment(StartOf(keyframe, MediaTime.ToTicks(length)));
        }
        else
        {
            file = target.Create(after: file);
        }

        MuxerTarget container = MuxerTarget.ForStream(target.Container, file!, file!.Name) with
        {
            Options = ContainerOptions.For(target.Container, isEndless: (isLive && segment is null) || !file.CanSeek),
        };
        opened.Add(OpenMuxer(container, tracks, keyframe));
    }

    protected override bool StartsAnewAt(MediaPacket keyframe, bool audioChanged) =>
        segment is not null && (audioChanged || keyframe.Timestamp + (keyframe.Duration / 2) >= nextCut);

    protected override void OnFinished() => file?.Sync();

    protected override void OnClosed()
    {
        retention?.OnClosing();
        file?.Dispose();
    }

    private DateTime StartOf(MediaPacket keyframe, long length)
    {
        (long origin, DateTimeOffset clock) = first ??= (keyframe.Timestamp, time.GetUtcNow());
        long elapsed = keyframe.Timestamp - origin;

        // Cuts keep to a grid, so that waiting for keyframes adds up to no drift.
        nextCut = origin + ((((elapsed + (keyframe.Duration / 2)) / length) + 1) * length);
        return (isLive ? time.GetUtcNow() : clock + MediaTime.ToTimeSpan(elapsed)).UtcDateTime;
    }

    private void BeginSegment(DateTime start)
    {
        if (retention is null && (options.RetainFor is not null || options.RetainSize is not null))
        {
            retention = new Retention(target.Location, options.RetainFor, options.RetainSize, time, logger);
            retention.Enforce();
        }

        string stamp = start.ToString("-yyyyMMdd'T'HHmmss'Z'", CultureInfo.InvariantCulture);
        string path = OutputFiles.WithSuffix(target.Location, stamp);
        if (options.SegmentFolders is { } pattern)
        {
            // The recording's own folder is never made: it may be a disk that is not mounted.
            OutputFiles.Check(OutputFiles.FirstUnused(path), mayExist: false);
            string folder = Path.Join(Path.GetDirectoryName(path), FolderPattern.Expand(pattern, start));
            OutputFiles.Attempt(folder, () => Directory.CreateDirectory(folder));
            path = Path.Join(folder, Path.GetFileName(path));
        }

        file = OutputFiles.CreateAfter(file, path, IfExists.Number);
        retention?.OnOpened(file);
    }
}
