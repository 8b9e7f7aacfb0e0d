using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Pictures;

/// <summary>Converts frames to another size, layout or range. It serves one thread.</summary>
internal sealed unsafe class FrameScaler : IDisposable
{
    private const int Unity = 1 << 16;

    private readonly VideoFrame scaled = new();
    private (VideoFormat From, VideoFormat To) prepared;
    private SwsContext* context;

    /// <summary>Gives the frame itself if it fits already; else a frame that is valid until the next call.</summary>
    public VideoFrame Convert(VideoFrame frame, in VideoFormat format)
    {
        VideoFormat source = VideoFormat.Of(frame);
        if (source.HasSamplesOf(format))
        {
            Release();
            return frame;
        }

        if (context == null || prepared != (source, format))
        {
            Prepare(source, format);
        }

        if (scaled.IsEmpty || ffmpeg.av_frame_is_writable(scaled.Handle) == 0)
        {
            scaled.Allocate(format.Width, format.Height, format.Pixels);
            format.Describe(scaled);
        }

        ffmpeg.sws_scale_frame(context, scaled.Handle, frame.Handle).OrThrow("cannot scale a picture");
        return scaled;
    }

    public void Dispose()
    {
        Release();
        scaled.Dispose();
    }

    private static int_array4 Coefficients(AVColorSpace matrix) => *(int_array4*)ffmpeg.sws_getCoefficients((int)matrix);

    private void Release()
    {
        if (context != null)
        {
            ffmpeg.sws_freeContext(context);
            context = null;
            scaled.Clear();
        }
    }

    private void Prepare(in VideoFormat from, in VideoFormat to)
    {
        Release();
        context = FFmpegResult.NotNull(ffmpeg.sws_alloc_context());
        (int fromRange, int toRange) = (from.IsFullRange ? 1 : 0, to.IsFullRange ? 1 : 0);
        ReadOnlySpan<(string Name, int Value)> options =
        [
            ("srcw", from.Width), ("srch", from.Height), ("src_format", (int)from.Pixels), ("src_range", fromRange),
            ("dstw", to.Width), ("dsth", to.Height), ("dst_format", (int)to.Pixels), ("dst_range", toRange),
            ("sws_flags", ffmpeg.SWS_BICUBIC | ffmpeg.SWS_ACCURATE_RND | ffmpeg.SWS_FULL_CHR_H_INT),
        ];
        foreach ((string name, int value) in options)
        {
            ffmpeg.av_opt_set_int(context, name, value, 0);
        }

        ffmpeg.sws_init_context(context, null, null)
            .OrThrow($"cannot scale {from.Width}x{from.Height} pictures to {to.Width}x{to.Height}");
        AVColorSpace matrix = to.Matrix == AVColorSpace.AVCOL_SPC_UNSPECIFIED ? from.Matrix : to.Matrix;
        ffmpeg.sws_setColorspaceDetails(
            context, Coefficients(from.Matrix), fromRange, Coefficients(matrix), toRange, 0, Unity, Unity);
        prepared = (from, to);
    }
}
