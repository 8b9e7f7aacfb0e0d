using System.Globalization;
using System.Text;
using Microsoft.Win32.SafeHandles;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Pipeline.Storage;

/// <summary>A segment as it was when its stream last wrote to it. Times are in ticks.</summary>
/// <param name="Name">Its path from the recording's folder.</param>
/// <param name="Inode">With <paramref name="Created"/>, tells it from a later file of the same name.</param>
/// <param name="Created">Its birth, where the file system keeps that.</param>
/// <param name="Modified">With <paramref name="Length"/>, tells whether someone changed it. Zero until it is closed.</param>
/// <param name="Length">In bytes.</param>
internal sealed record Segment(string Name, ulong Inode, long Created, long Modified, long Length)
{
    /// <summary>Whether a file is this very segment.</summary>
    public bool Is(FileStatus file) =>
        file.IsRegular && (file.Inode, file.Created.UtcTicks) == (Inode, Created)
        && (Modified == 0 || (file.Modified.UtcTicks, file.Length) == (Modified, Length));
}

/// <summary>
/// The list of the segments that one recording has written, in a hidden file beside them. It is a journal with a line
/// for each change, and the last line for a name counts.
/// </summary>
internal sealed class SegmentIndex : IDisposable
{
    private const string Header = "streamconceal segments 1\n";

    private readonly string path;
    private SafeFileHandle file;
    private int lines;

    /// <summary>Locks the index and reads it, oldest segment first.</summary>
    /// <exception cref="OutputException">It cannot be written, or is not an index.</exception>
    public SegmentIndex(string path)
    {
        this.path = path;
        string text = FileStatus.Of(path, followsLink: false) switch
        {
            null => string.Empty,
            { IsRegular: true } => OutputFiles.Attempt(path, () => File.ReadAllText(path)),
            _ => "a link or a device",
        };
        if (text.Length > 0 && !text.StartsWith(Header, StringComparison.Ordinal))
        {
            throw new OutputException($"cannot write {path}: it is not an index of segments; move it away");
        }

        file = OutputFiles.Attempt(path, () => OutputFiles.OpenUnused(path, FileMode.OpenOrCreate));
        string[] rows = text.Split('\n');
        Segments = [.. rows.Select(Parse).OfType<Segment>().GroupBy(segment => segment.Name, (_, changes) => changes.Last())];
        lines = rows.Length;
    }

    public List<Segment> Segments { get; }

    /// <summary>Adds a segment, or updates the newest.</summary>
    /// <exception cref="OutputException">The disk refuses. <see cref="Segments"/> has it all the same.</exception>
    public void Record(Segment segment)
    {
        if (Segments.Count > 0 && Segments[^1].Name == segment.Name)
        {
            Segments.RemoveAt(Segments.Count - 1);
        }

        Segments.Add(segment);
        lines = OutputFiles.Attempt(path, () => lines > (4 * Segments.Count) + 64 ? Compact() : Append(segment));
    }

    public void Dispose() => file.Dispose();

    /// <summary>The line break comes first, so that a line cut by a full disk does not spoil the next.</summary>
    private static string LineOf(Segment segment) =>
        $"\n{segment.Inode} {segment.Created} {segment.Modified} {segment.Length} {Uri.EscapeDataString(segment.Name)} .";

    private static Segment? Parse(string line) =>
        line.Split(' ') is [var first, var second, var third, var fourth, var name, "."]
        && ulong.TryParse(first, CultureInfo.InvariantCulture, out ulong inode)
        && long.TryParse(second, CultureInfo.InvariantCulture, out long created)
        && long.TryParse(third, CultureInfo.InvariantCulture, out long modified)
        && long.TryParse(fourth, CultureInfo.InvariantCulture, out long length)
            ? new Segment(Uri.UnescapeDataString(name), inode, created, modified, length)
            : null;

    private int Append(Segment segment)
    {
        long end = RandomAccess.GetLength(file);
        RandomAccess.Write(file, Encoding.ASCII.GetBytes((end == 0 ? Header : null) + LineOf(segment)), end);
        return lines + 1;
    }

    private int Compact()
    {
        file.Dispose();
        try
        {
            OutputFiles.Publish(path, Header + string.Concat(Segments.Select(LineOf)));
            return Segments.Count;
        }
        finally
        {
            file = OutputFiles.OpenUnused(path, FileMode.OpenOrCreate);
        }
    }
}
