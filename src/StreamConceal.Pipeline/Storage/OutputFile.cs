using Microsoft.Win32.SafeHandles;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Pipeline.Storage;

/// <summary>
/// A file that <see cref="OutputFiles"/> has claimed, or standard output. It has no buffer, and each failure is an
/// <see cref="OutputException"/> that names it.
/// </summary>
internal sealed class OutputFile : Stream
{
    public const string StandardOutputName = "standard output";

    private readonly FileStream file;
    private readonly bool isNew;

    public OutputFile(SafeFileHandle handle, string name, bool isNew)
    {
        (file, Name, this.isNew) = (new FileStream(handle, FileAccess.Write, bufferSize: 0), name, isNew);
        IsRegular = Status.IsRegular;
        Pipes.Widen(handle);
    }

    public string Name { get; }

    /// <summary>Whether it lies on a disk, and is no pipe or device.</summary>
    public bool IsRegular { get; }

    public bool HasFailed { get; private set; }

    public FileStatus Status => FileStatus.Of(file.SafeFileHandle.DangerousGetHandle()).GetValueOrDefault();

    public override bool CanRead => false;

    public override bool CanSeek => file.CanSeek;

    public override bool CanWrite => file.CanWrite;

    public override long Length => file.Length;

    public override long Position
    {
        get => file.Position;
        set => file.Position = value;
    }

    /// <summary>Console's own stream would hide a closed pipe.</summary>
    public static OutputFile StandardOutput() => new(new SafeFileHandle(1, ownsHandle: false), StandardOutputName, isNew: false);

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            file.Write(buffer);
        }
        catch (Exception failure) when (OutputException.IsOfFileSystem(failure))
        {
            throw Fail(failure);
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    /// <summary>Waits for the disk. A network or thinly provisioned one may tell only now that it is full.</summary>
    public void Sync()
    {
        try
        {
            file.Flush(flushToDisk: IsRegular);
        }
        catch (Exception failure) when (OutputException.IsOfFileSystem(failure))
        {
            throw Fail(failure);
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void SetLength(long value) => file.SetLength(value);

    protected override void Dispose(bool disposing)
    {
        // A full disk still takes empty files, and each attempt would leave one.
        if (HasFailed && isNew && file.CanWrite && Status.Length == 0)
        {
            OutputFiles.TryDelete(Name);
        }

        file.Dispose();
        base.Dispose(disposing);
    }

    private OutputException Fail(Exception failure)
    {
        HasFailed = true;
        return OutputException.For(Name, failure);
    }
}
