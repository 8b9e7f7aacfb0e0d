using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;
using StreamConceal.Codecs.Pictures;

namespace StreamConceal.Codecs.Encoders;

/// <summary>Turns one frame into a picture file, with square samples.</summary>
internal static unsafe class StillEncoder
{
    private const int JpegQuantizer = 4;

    public static byte[] ToPng(VideoFrame frame, int maxWidth = int.MaxValue) =>
        Encode(frame, maxWidth, AVCodecID.AV_CODEC_ID_PNG, AVPixelFormat.AV_PIX_FMT_RGB24, AVColorSpace.AVCOL_SPC_RGB);

    public static byte[] ToJpeg(VideoFrame frame, int maxWidth = int.MaxValue) =>
        Encode(frame, maxWidth, AVCodecID.AV_CODEC_ID_MJPEG, AVPixelFormat.AV_PIX_FMT_YUV420P, AVColorSpace.AVCOL_SPC_BT470BG);

    private static byte[] Encode(VideoFrame frame, int maxWidth, AVCodecID codec, AVPixelFormat pixels, AVColorSpace matrix)
    {
        int fullWidth = Math.Max(1, VideoFormat.Of(frame).DisplayWidth);

        // The stream chooses its aspect ratio, but not how much memory a snapshot takes.
        int width = Math.Clamp(maxWidth, 1, Math.Min(fullWidth, 4 * frame.Width));
        VideoFormat format = new(width, Math.Max(1, (int)((long)frame.Height * width / fullWidth)))
        {
            Pixels = pixels,
            Range = AVColorRange.AVCOL_RANGE_JPEG,
            Matrix = matrix,
        };
        using FrameScaler scaler = new();
        using VideoFrame input = new();
        using MediaPacket output = new();
        input.Share(scaler.Convert(frame, format));
        input.Handle->format = (int)pixels;
        input.Handle->pict_type = AVPictureType.AV_PICTURE_TYPE_NONE;
        input.Handle->quality = JpegQuantizer * ffmpeg.FF_QP2LAMBDA;
        AVCodecContext* context = FFmpegResult.NotNull(ffmpeg.avcodec_alloc_context3(ffmpeg.avcodec_find_encoder(codec)));
        try
        {
            context->width = format.Width;
            context->height = format.Height;
            context->pix_fmt = pixels;
            context->color_range = format.Range;
            context->time_base = new AVRational { num = 1, den = 1 };
            context->flags |= ffmpeg.AV_CODEC_FLAG_QSCALE;
            const string Failure = "cannot encode a still picture";
            ffmpeg.avcodec_open2(context, null, null).OrThrow(Failure);
            ffmpeg.avcodec_send_frame(context, input.Handle).OrThrow(Failure);
            ffmpeg.avcodec_send_frame(context, null).OrThrow(Failure);
            ffmpeg.avcodec_receive_packet(context, output.Handle).OrThrow(Failure);
            return output.Data.ToArray();
        }
        finally
        {
            ffmpeg.avcodec_free_context(&context);
        }
    }
}
