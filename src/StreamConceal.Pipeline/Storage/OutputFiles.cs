using System.Text;
using Microsoft.Win32.SafeHandles;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Pipeline.Storage;

/// <summary>What to do when the name of a new file is taken.</summary>
internal enum IfExists
{
    Refuse,
    Replace,

    /// <summary>Take the first free one of <c>name-1.ext</c>, <c>name-2.ext</c> and so on.</summary>
    Number,
}

/// <summary>
/// The one place that makes files. A name is claimed in a single step, and a file is locked while a run reads or writes it,
/// so that no stream of any process destroys another's. Each method throws an <see cref="OutputException"/>.
/// </summary>
internal static class OutputFiles
{
    /// <summary>The free space that is worth a new start after a full disk.</summary>
    private const int RoomToResume = 256 * 1024;

    private const int MaxNameBytes = 255;

    /// <summary>
    /// Proves that a file can be written, and leaves the disk as it was: a bad input must not cost the old file.
    /// </summary>
    public static void Check(string path, bool mayExist) => Attempt(path, () =>
    {
        FileStatus? status = FileStatus.Of(Path.GetFullPath(path));
        if (Directory.Exists(path))
        {
            throw new IOException("it is a folder");
        }

        if (!mayExist && Path.Exists(path))
        {
            throw Exists(path);
        }

        // A pipe is not opened, since its reader would take the probe for the end.
        using IDisposable? probe = status is null ? Probe(path, 0) : status.Value.IsRegular ? OpenUnused(path) : null;
        return Encoding.UTF8.GetByteCount(Path.GetFileName(path)) <= MaxNameBytes
            ? path
            : throw new IOException("File name too long");
    });

    /// <summary>Claims a file, and empties it. <see cref="OutputFile.Name"/> is the name that it got.</summary>
    public static OutputFile Create(string path, IfExists ifExists) => Attempt(path, () =>
    {
        for (string name = path; ; name = FirstUnused(path))
        {
            if (TryCreate(name) is { } created)
            {
                return new OutputFile(created, name, isNew: true);
            }

            if (ifExists != IfExists.Number)
            {
                return ifExists == IfExists.Replace ? Truncate(path) : throw Exists(path);
            }
        }
    });

    /// <summary>
    /// The next file of an output. After a failure it needs room on the disk, and keeps what was written before.
    /// </summary>
    public static OutputFile CreateAfter(OutputFile? previous, string path, IfExists ifExists)
    {
        if (previous?.HasFailed == true)
        {
            Attempt(path, () => Probe(path, RoomToResume)).Dispose();
        }

        return Create(path, previous is null ? ifExists : IfExists.Number);
    }

    /// <summary>Makes or replaces a small file in one step, so that a reader never sees half of it.</summary>
    public static void Publish(string path, string text) => Attempt(path, () =>
    {
        FileStatus? status = FileStatus.Of(Path.GetFullPath(path));
        if (status is { IsRegular: false })
        {
            using OutputFile device = Truncate(path);
            device.Write(Encoding.UTF8.GetBytes(text));
            return path;
        }

        using SafeFileHandle? old = status is null ? null : OpenUnused(path);
        string draft = DraftBeside(path);
        try
        {
            File.WriteAllText(draft, text);
            File.Move(draft, path, overwrite: true);
            return path;
        }
        finally
        {
            TryDelete(draft);
        }
    });

    /// <summary>Keeps a file that a run reads from being replaced, until the result is disposed. Null if it is no file.</summary>
    public static IDisposable? Protect(string path)
    {
        try
        {
            if (FileStatus.Of(Path.GetFullPath(path)) is not { IsRegular: true })
            {
                return null;
            }

            // If the lock is refused, a run that is writing the file protects it already.
            SafeFileHandle file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            _ = FileLocks.TryLock(file, isExclusive: false);
            return file;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // Whoever opens it as the input will say what is wrong.
            return null;
        }
    }

    /// <summary>Opens a file for writing without changing it, unless a run reads or writes it.</summary>
    public static SafeFileHandle OpenUnused(string path, FileMode mode = FileMode.Open)
    {
        SafeFileHandle file = File.OpenHandle(path, mode, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        if (FileStatus.Of(file.DangerousGetHandle()) is { IsRegular: true } && !FileLocks.TryLock(file, isExclusive: true))
        {
            file.Dispose();
            throw OutputException.For(path, new IOException("a running stream reads or writes it"));
        }

        return file;
    }

    /// <summary>The first of <c>name.ext</c>, <c>name-1.ext</c> and so on that does not exist.</summary>
    public static string FirstUnused(string path)
    {
        string candidate = path;
        for (int number = 1; Path.Exists(candidate); number++)
        {
            candidate = WithSuffix(path, $"-{number}");
        }

        return candidate;
    }

    public static string WithSuffix(string path, string suffix) =>
        Path.ChangeExtension(path, null) + suffix + Path.GetExtension(path);

    /// <summary>Deletes a file of ours where it does no harm if it stays.</summary>
    public static void TryDelete(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception failure) when (OutputException.IsOfFileSystem(failure))
        {
            // The failure that matters is that of the next write.
        }
    }

    /// <summary>Does something to the disk, and blames a failure on <paramref name="path"/>.</summary>
    public static T Attempt<T>(string path, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception failure) when (failure is not OutputException && OutputException.IsOfFileSystem(failure))
        {
            throw OutputException.For(path, failure);
        }
    }

    private static OutputException Exists(string path) => new($"{path} exists already; -y replaces it");

    private static SafeFileHandle? TryCreate(string path)
    {
        try
        {
            return OpenUnused(path, FileMode.CreateNew);
        }
        catch (IOException) when (Path.Exists(path))
        {
            return null;
        }
    }

    private static OutputFile Truncate(string path)
    {
        OutputFile file = new(OpenUnused(path, FileMode.OpenOrCreate), path, isNew: false);
        if (file.IsRegular)
        {
            file.SetLength(0);
        }

        return file;
    }

    private static string DraftBeside(string path) =>
        Path.Combine(Path.GetDirectoryName(path) ?? string.Empty, $".{Guid.NewGuid():N}.tmp");

    private static FileStream Probe(string path, int length)
    {
        FileStream probe =
            new(DraftBeside(path), FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0,
                FileOptions.DeleteOnClose);
        try
        {
            probe.Write(new byte[length]);
            return probe;
        }
        catch (Exception)
        {
            probe.Dispose();
            throw;
        }
    }
}
