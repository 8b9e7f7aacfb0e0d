using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Encoders;

/// <summary>A VAAPI encoder takes only frames that lie in its device's memory.</summary>
internal static unsafe class VaapiSurfaces
{
    public const AVPixelFormat Layout = AVPixelFormat.AV_PIX_FMT_NV12;

    /// <summary>Gives an encoder that is yet to be opened surfaces on the first device. Returns FFmpeg's result.</summary>
    public static int Attach(AVCodecContext* encoder)
    {
        AVBufferRef* device = null;
        int result = ffmpeg.av_hwdevice_ctx_create(&device, AVHWDeviceType.AV_HWDEVICE_TYPE_VAAPI, null, null, 0);
        if (result < 0)
        {
            return result;
        }

        encoder->hw_frames_ctx = FFmpegResult.NotNull(ffmpeg.av_hwframe_ctx_alloc(device));
        ffmpeg.av_buffer_unref(&device);
        AVHWFramesContext* surfaces = (AVHWFramesContext*)encoder->hw_frames_ctx->data;
        surfaces->format = encoder->pix_fmt = AVPixelFormat.AV_PIX_FMT_VAAPI;
        (surfaces->sw_format, surfaces->width, surfaces->height) = (Layout, encoder->width, encoder->height);
        return ffmpeg.av_hwframe_ctx_init(encoder->hw_frames_ctx);
    }

    /// <summary>Replaces a frame's picture by a copy on the device.</summary>
    public static void Upload(AVCodecContext* encoder, VideoFrame frame)
    {
        AVFrame* surface = FFmpegResult.NotNull(ffmpeg.av_frame_alloc());
        int result = ffmpeg.av_hwframe_get_buffer(encoder->hw_frames_ctx, surface, 0);
        result = result < 0 ? result : ffmpeg.av_hwframe_transfer_data(surface, frame.Handle, 0);
        frame.Clear();
        ffmpeg.av_frame_move_ref(frame.Handle, surface);
        ffmpeg.av_frame_free(&surface);
        result.OrThrow("cannot copy a picture to the encoder's device");
    }
}
