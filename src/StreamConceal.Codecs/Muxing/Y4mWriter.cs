using System.Text;
using FFmpeg.AutoGen;
using StreamConceal.Codecs.Pictures;

namespace StreamConceal.Codecs.Muxing;

/// <summary>Writes raw frames as YUV4MPEG2. The first frame fixes the format, and later ones are scaled to it.</summary>
internal sealed unsafe class Y4mWriter(Stream target, FrameRate rate) : IDisposable
{
    private readonly FrameScaler scaler = new();
    private VideoFormat format;
    private byte[]? buffer;

    private static ReadOnlySpan<byte> FrameHeader => "FRAME\n"u8;

    /// <exception cref="IOException">The target refuses the bytes.</exception>
    public void Write(VideoFrame frame)
    {
        buffer ??= Begin(VideoFormat.Of(frame));
        AVFrame* source = scaler.Convert(frame, format).Handle;
        fixed (byte* start = buffer)
        {
            ffmpeg.av_image_copy_to_buffer(
                start + FrameHeader.Length,
                buffer.Length - FrameHeader.Length,
                *(byte_ptrArray4*)&source->data,
                *(int_array4*)&source->linesize,
                format.Pixels,
                format.Width,
                format.Height,
                1);
        }

        target.Write(buffer);
    }

    public void Dispose() => scaler.Dispose();

    private static string? ColourTag(in VideoFormat format) => format.Pixels switch
    {
        AVPixelFormat.AV_PIX_FMT_YUV420P => format.ChromaLocation switch
        {
            AVChromaLocation.AVCHROMA_LOC_LEFT => "420mpeg2",
            AVChromaLocation.AVCHROMA_LOC_TOPLEFT => "420paldv",
            _ => "420jpeg",
        },
        AVPixelFormat.AV_PIX_FMT_YUV422P => "422",
        AVPixelFormat.AV_PIX_FMT_YUV444P => "444",
        AVPixelFormat.AV_PIX_FMT_YUV420P10LE => "420p10",
        AVPixelFormat.AV_PIX_FMT_YUV422P10LE => "422p10",
        AVPixelFormat.AV_PIX_FMT_YUV444P10LE => "444p10",
        AVPixelFormat.AV_PIX_FMT_GRAY8 => "mono",
        _ => null,
    };

    private byte[] Begin(VideoFormat first)
    {
        format = ColourTag(first) is null ? first.ToYuv420() : first;
        char scan = !format.IsInterlaced ? 'p' : format.TopFieldFirst ? 't' : 'b';
        string aspect = format.SampleAspect.Width > 0 ? $"{format.SampleAspect.Width}:{format.SampleAspect.Height}" : "0:0";
        string range = format.Range switch
        {
            AVColorRange.AVCOL_RANGE_JPEG => " XCOLORRANGE=FULL",
            AVColorRange.AVCOL_RANGE_MPEG => " XCOLORRANGE=LIMITED",
            _ => string.Empty,
        };
        target.Write(Encoding.ASCII.GetBytes(
            $"YUV4MPEG2 W{format.Width} H{format.Height} F{rate.Numerator}:{rate.Denominator} I{scan} A{aspect} " +
            $"C{ColourTag(format)}{range}\n"));
        byte[] frame =
            new byte[FrameHeader.Length + ffmpeg.av_image_get_buffer_size(format.Pixels, format.Width, format.Height, 1)];
        FrameHeader.CopyTo(frame);
        return frame;
    }
}
