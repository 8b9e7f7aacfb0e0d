using System.Buffers;
using System.Runtime.InteropServices;
using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Muxing;

/// <summary>The callbacks of one muxer: they end a wait that takes too long, and take bytes for a managed target.</summary>
internal sealed unsafe class MuxerIo : IDisposable
{
    private const int BufferSize = 188 * 256;

    private readonly MuxerTarget target;
    private readonly CancellationToken abort;
    private GCHandle<MuxerIo> self;
    private long deadline = long.MaxValue;

    public MuxerIo(MuxerTarget target, CancellationToken abort)
    {
        this.target = target;
        this.abort = abort;
        self = new GCHandle<MuxerIo>(this);
    }

    public AVIOInterruptCB Interrupt => new()
    {
        callback = new AVIOInterruptCB_callback_func { Pointer = (nint)(delegate* unmanaged<nint, int>)&ShouldStop },
        opaque = (void*)GCHandle<MuxerIo>.ToIntPtr(self),
    };

    /// <summary>What the managed target threw. Some muxers carry on after an error that they should have passed up.</summary>
    public Exception? Failure { get; private set; }

    public bool TimedOut => Environment.TickCount64 > deadline;

    /// <summary>Gives the next operation the target's whole time limit.</summary>
    public void RestartTimeout() =>
        deadline = target.Timeout is { } limit ? Environment.TickCount64 + (long)limit.TotalMilliseconds : long.MaxValue;

    public int Open(AVFormatContext* context, AVDictionary** options)
    {
        if (target.Write is null)
        {
            return (context->oformat->flags & ffmpeg.AVFMT_NOFILE) != 0
                ? 0
                : ffmpeg.avio_open2(&context->pb, target.Url, ffmpeg.AVIO_FLAG_WRITE, &context->interrupt_callback, options);
        }

        avio_alloc_context_write_packet_func write =
            new() { Pointer = (nint)(delegate* unmanaged<nint, byte*, int, int>)&OnBytes };
        avio_alloc_context_seek_func seek =
            new() { Pointer = target.Seek is null ? 0 : (nint)(delegate* unmanaged<nint, long, int, long>)&OnSeek };
        byte* buffer = FFmpegResult.NotNull((byte*)ffmpeg.av_malloc(BufferSize));
        context->pb = FFmpegResult.NotNull(
            ffmpeg.avio_alloc_context(buffer, BufferSize, 1, Interrupt.opaque, default, write, seek));
        return 0;
    }

    public int Close(AVFormatContext* context)
    {
        if (target.Write is null)
        {
            return (context->oformat->flags & ffmpeg.AVFMT_NOFILE) != 0 ? 0 : ffmpeg.avio_closep(&context->pb);
        }

        if (context->pb != null)
        {
            ffmpeg.av_free(context->pb->buffer);
            ffmpeg.avio_context_free(&context->pb);
        }

        return 0;
    }

    public void Dispose() => self.Dispose();

    [UnmanagedCallersOnly]
    private static int ShouldStop(nint opaque)
    {
        MuxerIo io = GCHandle<MuxerIo>.FromIntPtr(opaque).Target;
        return io.abort.IsCancellationRequested || io.TimedOut ? 1 : 0;
    }

    [UnmanagedCallersOnly]
    private static long OnSeek(nint opaque, long offset, int whence)
    {
        MuxerIo io = GCHandle<MuxerIo>.FromIntPtr(opaque).Target;
        try
        {
            // Asked for the size, FFmpeg falls back on seeking to the end.
            return whence > (int)SeekOrigin.End ? ffmpeg.AVERROR(ffmpeg.EINVAL) : io.target.Seek!(offset, (SeekOrigin)whence);
        }
        catch (Exception failure)
        {
            io.Failure ??= failure;
            return ffmpeg.AVERROR(ffmpeg.EPIPE);
        }
    }

    [UnmanagedCallersOnly]
    private static int OnBytes(nint opaque, byte* bytes, int count)
    {
        MuxerIo io = GCHandle<MuxerIo>.FromIntPtr(opaque).Target;
        byte[] copy = ArrayPool<byte>.Shared.Rent(count);
        try
        {
            new ReadOnlySpan<byte>(bytes, count).CopyTo(copy);
            io.target.Write!(copy.AsMemory(0, count));
            return count;
        }
        catch (Exception failure)
        {
            io.Failure ??= failure;
            return ffmpeg.AVERROR(ffmpeg.EPIPE);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(copy);
        }
    }
}
