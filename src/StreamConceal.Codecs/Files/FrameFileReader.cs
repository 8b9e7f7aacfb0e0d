using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;
using StreamConceal.Codecs.Pictures;

namespace StreamConceal.Codecs.Files;

/// <summary>Decodes any video file to 8-bit 4:2:0 frames, all of the first one's size, made even.</summary>
internal sealed unsafe class FrameFileReader : IDisposable
{
    private readonly Demuxer file;
    private readonly VideoFrame decoded = new();
    private readonly FrameScaler scaler = new();
    private AVCodecContext* decoder;
    private bool isFrameWaiting;

    /// <param name="path">The file.</param>
    /// <param name="rawSize">The picture size if the file is raw YUV.</param>
    /// <exception cref="CodecException">The file cannot be read, or no frame of it can be decoded.</exception>
    public FrameFileReader(string path, (int Width, int Height)? rawSize = null)
    {
        file = new Demuxer(path, rawSize);
        try
        {
            OpenDecoder(path);
            isFrameWaiting = Decode() ? true : throw new CodecException($"no frame of {path} can be decoded");
            Format = VideoFormat.Of(decoded).ToYuv420();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public VideoFormat Format { get; }

    public int Width => Format.Width;

    public int Height => Format.Height;

    public FrameRate FrameRate => file.FrameRate;

    /// <summary>The share of the file that has been read.</summary>
    public double Progress => file.Progress;

    /// <summary>Points <paramref name="frame"/> at the next picture in display order; false at the end.</summary>
    public bool Read(VideoFrame frame)
    {
        if (!isFrameWaiting && !Decode())
        {
            return false;
        }

        isFrameWaiting = false;
        frame.Share(scaler.Convert(decoded, Format));
        return true;
    }

    public void Dispose()
    {
        AVCodecContext* opened = decoder;
        ffmpeg.avcodec_free_context(&opened);
        decoder = null;
        scaler.Dispose();
        decoded.Dispose();
        file.Dispose();
    }

    private void OpenDecoder(string path)
    {
        AVCodecID id = file.Video->codecpar->codec_id;
        AVCodec* codec = ffmpeg.avcodec_find_decoder(id);
        if (codec == null)
        {
            throw new CodecException($"the video in {path} is {ffmpeg.avcodec_get_name(id)}, which this build cannot decode");
        }

        decoder = FFmpegResult.NotNull(ffmpeg.avcodec_alloc_context3(codec));
        ffmpeg.avcodec_parameters_to_context(decoder, file.Video->codecpar).OrThrow($"cannot decode {path}");
        ffmpeg.avcodec_open2(decoder, codec, null).OrThrow($"cannot decode {path}");
    }

    /// <summary>Packets that cannot be decoded are skipped.</summary>
    private bool Decode()
    {
        bool draining = false;
        int result;
        while ((result = ffmpeg.avcodec_receive_frame(decoder, decoded.Handle)) < 0)
        {
            if (result == ffmpeg.AVERROR_EOF || draining)
            {
                return false;
            }

            draining = !file.Read();
            if (draining || file.Packet->stream_index == file.Video->index)
            {
                ffmpeg.avcodec_send_packet(decoder, draining ? null : file.Packet);
            }
        }

        return true;
    }
}
