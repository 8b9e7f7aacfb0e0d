using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Files;

/// <summary>An open local video file, read packet by packet.</summary>
internal sealed unsafe class Demuxer : IDisposable
{
    private static readonly AVRational MediaClock = new() { num = 1, den = FrameRate.ClockRate };

    private readonly string path;
    private AVFormatContext* context;

    /// <param name="path">The file.</param>
    /// <param name="rawSize">The picture size if the file is bare 8-bit 4:2:0 samples.</param>
    /// <exception cref="CodecException">The file is missing or holds no video.</exception>
    public Demuxer(string path, (int Width, int Height)? rawSize = null)
    {
        FFmpegLibrary.EnsureLoaded();
        this.path = path;
        context = Open(path, rawSize);
        try
        {
            // A failure here only leaves some parameters unknown, which is normal for a damaged file.
            ffmpeg.avformat_find_stream_info(context, null);
            Video = BestStream(AVMediaType.AVMEDIA_TYPE_VIDEO);
            Audio = BestStream(AVMediaType.AVMEDIA_TYPE_AUDIO);
            Packet = Video != null
                ? FFmpegResult.NotNull(ffmpeg.av_packet_alloc())
                : throw new CodecException($"{path} holds no video");
            AVRational rate = ffmpeg.av_guess_frame_rate(context, Video, null);
            FrameRate = rate is { num: > 0, den: > 0 } ? new(rate.num, rate.den) : new(25);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public AVStream* Video { get; }

    /// <summary>Null if there is none.</summary>
    public AVStream* Audio { get; }

    /// <summary>What <see cref="Read"/> read last.</summary>
    public AVPacket* Packet { get; private set; }

    public FrameRate FrameRate { get; }

    public double Progress => Math.Clamp((double)context->pb->pos / Math.Max(1, ffmpeg.avio_size(context->pb)), 0, 1);

    /// <summary>Why reading stopped before the end of the file; null if it did not.</summary>
    public string? Damage { get; private set; }

    /// <summary>Reads the next packet of any stream. Damage that cannot be skipped ends the file.</summary>
    public bool Read()
    {
        const int MaxErrorsInARow = 100;
        int result = 0;
        for (int attempt = 0; attempt < MaxErrorsInARow; attempt++)
        {
            ffmpeg.av_packet_unref(Packet);
            result = ffmpeg.av_read_frame(context, Packet);
            if (result >= 0 || result == ffmpeg.AVERROR_EOF)
            {
                return result >= 0;
            }
        }

        Damage = $"{path} cannot be read beyond byte {context->pb->pos}: {FFmpegResult.Describe(result)}";
        return false;
    }

    /// <summary>A time of <paramref name="stream"/> in 90 kHz ticks since the start of the file; null if it is unknown.</summary>
    public long? ToTicks(long time, AVStream* stream)
    {
        long start = context->start_time == ffmpeg.AV_NOPTS_VALUE
            ? 0
            : ffmpeg.av_rescale(context->start_time, MediaClock.den, ffmpeg.AV_TIME_BASE);

        // A damaged file can hold a time that no TimeSpan does.
        const long Limit = 1L << 52;
        long ticks = ffmpeg.av_rescale_q(time, stream->time_base, MediaClock) - start;
        return time != ffmpeg.AV_NOPTS_VALUE && ticks is > -Limit and < Limit ? ticks : null;
    }

    public void Dispose()
    {
        AVPacket* packet = Packet;
        AVFormatContext* opened = context;
        ffmpeg.av_packet_free(&packet);
        ffmpeg.avformat_close_input(&opened);
        Packet = null;
        context = null;
    }

    private static AVFormatContext* Open(string path, (int Width, int Height)? rawSize)
    {
        // A file must not be able to send us to the network, nor a name with a colon be taken for a protocol.
        string? size = rawSize is var (width, height) ? $"{width}x{height}" : null;
        AVDictionary* options = OptionDictionary.From([("protocol_whitelist", "file"), ("video_size", size)]);
        AVFormatContext* opened = null;
        AVInputFormat* format = rawSize is null ? null : ffmpeg.av_find_input_format("rawvideo");
        int result = ffmpeg.avformat_open_input(&opened, $"file:{path}", format, &options);
        ffmpeg.av_dict_free(&options);
        bool isMp4 = Path.GetExtension(path).ToLowerInvariant() is ".mp4" or ".mov" or ".m4v";
        result.OrThrow(isMp4 && result == ffmpeg.AVERROR_INVALIDDATA
            ? $"cannot read {path} as a video: it has no index (moov box), as when a recording is cut short"
            : $"cannot read {path} as a video");
        return opened;
    }

    private AVStream* BestStream(AVMediaType type) =>
        ffmpeg.av_find_best_stream(context, type, -1, -1, null, 0) is var index and >= 0 ? context->streams[index] : null;
}
