using System.Buffers;
using Microsoft.Extensions.Logging;
using Microsoft.Win32.SafeHandles;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Native;

namespace StreamConceal.Transport.Sources;

/// <summary>
/// Standard input or a named pipe, read like a file: it waits for the outputs, and nothing is dropped. Its start is kept,
/// so that it can be read again once its content is known.
/// </summary>
/// <param name="pipe">Is taken over.</param>
/// <param name="open">Makes the source, given a way to read the pipe from its start.</param>
/// <param name="idleTimeout">A silence this long counts as the end.</param>
/// <param name="logger">Is told of that.</param>
internal sealed class PipeSource(FileStream pipe, Func<Func<Stream>, IMediaSource> open, TimeSpan? idleTimeout, ILogger logger)
    : IMediaSource
{
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(50);

    private readonly SafeFileHandle handle = pipe.SafeFileHandle;
    private readonly ReceptionCounters none = new();
    private readonly byte[] block = new byte[64 << 10];
    private Memory<byte> unread;
    private ArrayBufferWriter<byte> start = new();
    private volatile IMediaSource? source;
    private CancellationToken cancellation;
    private bool hasEnded;

    public bool IsLive => false;

    public double? Progress => null;

    public ReceptionCounters Counters => source?.Counters ?? none;

    public TimeSpan Now => source?.Now ?? TimeSpan.Zero;

    public void Run(IMediaSink sink, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        try
        {
            source = open(() => new Reader(this));
        }
        catch (InputException) when (cancellation.IsCancellationRequested)
        {
            return;
        }

        source.Run(sink, cancellation);
    }

    public void Dispose()
    {
        source?.Dispose();
        pipe.Dispose();
    }

    private int Read(long position, Span<byte> target)
    {
        if (position < start.WrittenCount)
        {
            int kept = Math.Min(target.Length, start.WrittenCount - (int)position);
            start.WrittenSpan.Slice((int)position, kept).CopyTo(target);
            return kept;
        }

        bool isProbing = source is null;
        if ((isProbing && position > InputLimits.LookAheadBytes) || (unread.IsEmpty && !Fill()))
        {
            return 0;
        }

        int count = Math.Min(target.Length, unread.Length);
        unread.Span[..count].CopyTo(target);
        unread = unread[count..];
        if (isProbing)
        {
            start.Write(target[..count]);
        }
        else if (start.WrittenCount > 0)
        {
            start = new();
        }

        return count;
    }

    private bool Fill()
    {
        for (TimeSpan waited = Slice; !hasEnded && !FileWait.UntilReadable(handle, Slice); waited += Slice)
        {
            hasEnded = cancellation.IsCancellationRequested || waited >= idleTimeout;
            if (waited >= idleTimeout)
            {
                logger.IdleTimeoutReached(idleTimeout.Value.TotalSeconds);
            }
        }

        try
        {
            unread = block.AsMemory(0, hasEnded ? 0 : pipe.Read(block));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"Cannot read the input: {error.Message}", error);
        }

        hasEnded = unread.IsEmpty;
        return !hasEnded;
    }

    /// <summary>Its length is unknown, and given as zero.</summary>
    private sealed class Reader(PipeSource owner) : Stream
    {
        public override bool CanRead => true;

        public override bool CanSeek => false;

        public override bool CanWrite => false;

        public override long Length => 0;

        public override long Position { get; set; }

        public override int Read(Span<byte> buffer)
        {
            int count = buffer.IsEmpty ? 0 : owner.Read(Position, buffer);
            Position += count;
            return count;
        }

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override void Flush()
        {
        }

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
    }
}
