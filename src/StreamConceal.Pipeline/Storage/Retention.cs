using Microsoft.Extensions.Logging;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Pipeline.Storage;

/// <summary>
/// Deletes the oldest segments of one recording. It never searches the disk: it deletes only files that its index lists,
/// that are still as it left them, and that it reaches without following a link.
/// </summary>
internal sealed partial class Retention : IDisposable
{
    /// <summary>Segments grow old while the camera is off, too.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private readonly string folder;
    private readonly SegmentIndex index;
    private readonly TimeSpan? maxAge;
    private readonly long? maxSize;
    private readonly TimeProvider time;
    private readonly ILogger logger;
    private readonly ITimer timer;
    private OutputFile? open;
    private bool isDisposed;

    /// <exception cref="OutputException">The index of <paramref name="recording"/> cannot be used.</exception>
    public Retention(string recording, TimeSpan? maxAge, long? maxSize, TimeProvider time, ILogger logger)
    {
        (this.maxAge, this.maxSize, this.time, this.logger) = (maxAge, maxSize, time, logger);
        folder = Path.GetDirectoryName(Path.GetFullPath(recording))!;
        index = new SegmentIndex(Path.Combine(folder, $".{Path.GetFileName(recording)}.segments"));
        for (int i = 0; i < index.Segments.Count; i++)
        {
            // A crash left it open.
            if (index.Segments[i] is { Modified: 0 } segment && Find(segment) is { } status)
            {
                index.Segments[i] = Closed(segment.Name, status);
            }
        }

        timer = time.CreateTimer(_ => Enforce(), null, Period, Period);
    }

    /// <exception cref="OutputException">The index cannot be written.</exception>
    public void OnOpened(OutputFile file)
    {
        lock (gate)
        {
            open = file;
            index.Record(Closed(NameOf(file), file.Status) with { Modified = 0 });
        }
    }

    /// <summary>The open segment is about to be closed.</summary>
    public void OnClosing()
    {
        lock (gate)
        {
            OutputFile? file = open;
            open = null;
            try
            {
                if (file is not null)
                {
                    index.Record(Closed(NameOf(file), file.Status));
                }
            }
            catch (OutputException)
            {
                // The line from its opening stands, as after a crash.
            }
        }

        Enforce();
    }

    public void Enforce()
    {
        lock (gate)
        {
            List<Segment> segments = index.Segments;
            long size = segments.Sum(segment => segment.Length) + (open?.Status.Length ?? 0);
            long oldest = (time.GetUtcNow() - maxAge)?.UtcTicks ?? 0;
            int count = 0;

            // The newest segment is never too large: with it, the recording would be gone.
            while (!isDisposed && count < segments.Count - (open is null ? 0 : 1)
                && (segments[count].Modified < oldest || (size > maxSize && count < segments.Count - 1)))
            {
                size -= segments[count].Length;
                Delete(segments[count++]);
            }

            segments.RemoveRange(0, count);
        }
    }

    public void Dispose()
    {
        timer.Dispose();
        lock (gate)
        {
            isDisposed = true;
            index.Dispose();
        }
    }

    private static Segment Closed(string name, FileStatus status) =>
        new(name, status.Inode, status.Created.UtcTicks, status.Modified.UtcTicks, status.Length);

    [LoggerMessage(LogLevel.Debug, "Retention deleted {Segment}")]
    private static partial void LogDeleted(ILogger logger, string segment);

    [LoggerMessage(LogLevel.Warning, "Retention leaves {Segment} alone: {Reason}")]
    private static partial void LogKept(ILogger logger, string segment, string reason);

    /// <summary>The folders between a segment and the recording's own, innermost first.</summary>
    private IEnumerable<string> FoldersOf(Segment segment)
    {
        for (string? name = Path.GetDirectoryName(segment.Name); !string.IsNullOrEmpty(name); name = Path.GetDirectoryName(name))
        {
            yield return Path.Join(folder, name);
        }
    }

    private string NameOf(OutputFile file) => Path.GetRelativePath(folder, file.Name);

    private FileStatus? Find(Segment segment) =>
        !segment.Name.Split('/').Contains("..") && !segment.Name.Contains('\0')
        && FileStatus.Of(Path.Join(folder, segment.Name), followsLink: false) is { } status && segment.Is(status)
        && FoldersOf(segment).All(path => new DirectoryInfo(path).LinkTarget is null)
            ? status
            : null;

    private void Delete(Segment segment)
    {
        string path = Path.Join(folder, segment.Name);
        try
        {
            if (Find(segment) is not null)
            {
                File.Delete(path);
                LogDeleted(logger, path);
                foreach (string empty in FoldersOf(segment).TakeWhile(each => !Directory.EnumerateFileSystemEntries(each).Any()))
                {
                    Directory.Delete(empty);
                }
            }
            else if (Path.Exists(path))
            {
                LogKept(logger, path, "it was changed, replaced or moved behind a link");
            }
        }
        catch (Exception failure) when (OutputException.IsOfFileSystem(failure))
        {
            LogKept(logger, path, failure.Message);
        }
    }
}
