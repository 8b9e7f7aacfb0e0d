using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;
using StreamConceal.Concealment;

namespace StreamConceal.Codecs;

/// <summary>A reusable handle on one of FFmpeg's reference-counted pictures.</summary>
internal sealed unsafe class VideoFrame : IDisposable
{
    private readonly NativeBytes[] planes = [new(), new(), new()];

    public VideoFrame()
    {
        FFmpegLibrary.EnsureLoaded();
        Handle = FFmpegResult.NotNull(ffmpeg.av_frame_alloc());
    }

    public AVFrame* Handle { get; private set; }

    public bool IsEmpty => Handle->data[0] == null;

    /// <summary>Whether anyone else, the decoder included, refers to the samples.</summary>
    public bool IsShared => ffmpeg.av_frame_is_writable(Handle) == 0;

    public int Width => Handle->width;

    public int Height => Handle->height;

    public AVPixelFormat Format => (AVPixelFormat)Handle->format;

    /// <summary>Whether it is 8-bit 4:2:0, the only format that <see cref="Picture"/> can show.</summary>
    public bool IsYuv420 => Format is AVPixelFormat.AV_PIX_FMT_YUV420P or AVPixelFormat.AV_PIX_FMT_YUVJ420P;

    /// <summary>Whether it is 10-bit 4:2:0.</summary>
    public bool IsDeepYuv420 => Format == AVPixelFormat.AV_PIX_FMT_YUV420P10LE;

    /// <summary>A view of the samples, valid until this handle changes.</summary>
    public Picture Picture => IsYuv420
        ? new(PlaneAt(0, Width, Height), ChromaAt(1), ChromaAt(2))
        : throw new InvalidOperationException($"A {Format} frame is not 8-bit 4:2:0.");

    /// <summary>Drops the present picture and takes a new 8-bit 4:2:0 one, with undefined samples.</summary>
    public void Allocate(int width, int height) => Allocate(width, height, AVPixelFormat.AV_PIX_FMT_YUV420P);

    public void Allocate(int width, int height, AVPixelFormat format)
    {
        Clear();
        Handle->width = width;
        Handle->height = height;
        Handle->format = (int)format;
        ffmpeg.av_frame_get_buffer(Handle, 0).OrThrow("cannot allocate a picture");
    }

    /// <summary>Drops the present picture and refers to <paramref name="other"/>'s, without a copy.</summary>
    public void Share(VideoFrame other) => Share(other.Handle);

    public void Share(AVFrame* other)
    {
        Clear();
        ffmpeg.av_frame_ref(Handle, other).OrThrow("cannot share a picture");
    }

    /// <summary>Copies the samples if anyone else refers to them, so that they can be changed.</summary>
    public void MakeWritable() => ffmpeg.av_frame_make_writable(Handle).OrThrow("cannot copy a picture");

    public void Clear() => ffmpeg.av_frame_unref(Handle);

    public void Dispose()
    {
        AVFrame* frame = Handle;
        ffmpeg.av_frame_free(&frame);
        Handle = null;
    }

    private Plane ChromaAt(uint index) => PlaneAt(index, (Width + 1) / 2, (Height + 1) / 2);

    private Plane PlaneAt(uint index, int width, int height)
    {
        int stride = Handle->linesize[index];
        return new Plane(planes[index].PointAt(Handle->data[index], ((height - 1) * stride) + width), width, height, stride);
    }
}
