using System.Globalization;
using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;
using StreamConceal.Codecs.Pictures;

namespace StreamConceal.Codecs.Encoders;

/// <summary>Frames in, Annex B packets out, with parameter sets before each keyframe. It serves one thread.</summary>
internal sealed unsafe class VideoEncoder : IDisposable
{
    private const int MaxThreads = 4;

    private readonly long? bitRate;
    private readonly bool isVaapi;
    private readonly FrameRate rate;
    private readonly Action<MediaPacket> onPacket;
    private readonly FrameScaler scaler = new();
    private readonly VideoFrame input = new();
    private readonly MediaPacket output = new();
    private AVCodecContext* context;
    private int framesHeld;

    /// <summary>Opens the encoder. Frames of another format are converted; a packet is valid only during its call.</summary>
    /// <exception cref="CodecException">It refuses the settings, or its device is missing.</exception>
    public VideoEncoder(VideoFormat format, FrameRate rate, EncoderSettings settings, Action<MediaPacket> onPacket)
    {
        Format = format;
        this.rate = rate;
        this.onPacket = onPacket;
        bitRate = settings.BitRate;
        isVaapi = settings.Name.EndsWith("_vaapi", StringComparison.Ordinal);
        context = FFmpegResult.NotNull(ffmpeg.avcodec_alloc_context3(ffmpeg.avcodec_find_encoder_by_name(settings.Name)));
        Configure(settings);
        AVDictionary* options = OptionDictionary.From(settings.IsHardware ? HardwareOptions(settings)
            : SoftwareOptions(settings));
        int result = isVaapi ? VaapiSurfaces.Attach(context) : 0;
        result = result < 0 ? result : ffmpeg.avcodec_open2(context, null, &options);
        ffmpeg.av_dict_free(&options);
        if (result < 0)
        {
            Dispose();
            result.OrThrow(settings.IsHardware
                ? $"{settings.Name} finds no {(isVaapi ? "/dev/dri/renderD*" : "/dev/video*")} "
                    + $"device that encodes {format.Width}x{format.Height}"
                : $"cannot encode {format.Width}x{format.Height} pictures with these settings");
        }
    }

    /// <summary>The H.264 and H.265 encoders that FFmpeg was built with.</summary>
    public static IEnumerable<string> Available => Array.FindAll(
        [EncoderSettings.X264, EncoderSettings.X265, "h264_vaapi", "hevc_vaapi", "h264_v4l2m2m", "hevc_v4l2m2m"], Exists);

    public VideoFormat Format { get; }

    /// <summary>Whether some frame has gone in whose packet has not come out.</summary>
    public bool HoldsFrames => framesHeld > 0;

    /// <summary>What the encoder has against the settings, or null. FFmpeg itself would skip an unknown option.</summary>
    public static string? FindFault(EncoderSettings settings)
    {
        FFmpegLibrary.EnsureLoaded();
        List<string> complaints = [];
        try
        {
            FFmpegLog.Collect(
                complaints, () =>
                    new VideoEncoder(settings.IsHardware ? new(640, 480) : new(64, 64), new(30), settings, _ => { }).Dispose());
            return complaints.Find(line =>
                line.Split(' ') is ["Error", "parsing", ..] or ["Unknown", "option:", ..] or ["Invalid", "value", ..]);
        }
        catch (CodecException failure)
        {
            return settings.IsHardware ? failure.Message : complaints.FirstOrDefault(failure.Message);
        }
    }

    /// <summary>Encodes a frame whose timestamp, in 90 kHz ticks, is later than the last.</summary>
    public void Encode(VideoFrame frame, long timestamp, bool asKeyframe = false)
    {
        VideoFormat samples = isVaapi ? Format with { Pixels = VaapiSurfaces.Layout } : Format;
        input.Share(scaler.Convert(frame, samples));
        input.Handle->format = (int)samples.Pixels;
        if (isVaapi)
        {
            VaapiSurfaces.Upload(context, input);
        }

        Format.Describe(input);
        input.Handle->pts = timestamp;
        input.Handle->duration = rate.Interval;
        input.Handle->pict_type = asKeyframe ? AVPictureType.AV_PICTURE_TYPE_I : AVPictureType.AV_PICTURE_TYPE_NONE;
        framesHeld++;
        Send(input.Handle);
        input.Clear();
    }

    /// <summary>Keeps the bit rate true when frames come at another interval than the encoder was told at the start.</summary>
    public void AdaptToInterval(long ticks)
    {
        if (bitRate is { } wanted)
        {
            SetBitRate((long)(wanted * Math.Clamp((double)ticks / rate.Interval, 0.1, 10)));
        }
    }

    /// <summary>Hands on the packets that are still held. No frame may follow.</summary>
    public void Finish() => Send(null);

    public void Dispose()
    {
        AVCodecContext* closing = context;
        context = null;
        ffmpeg.avcodec_free_context(&closing);
        scaler.Dispose();
        input.Dispose();
        output.Dispose();
    }

    private static bool Exists(string name)
    {
        FFmpegLibrary.EnsureLoaded();
        return ffmpeg.avcodec_find_encoder_by_name(name) != null;
    }

    private static (string, string?)[] HardwareOptions(EncoderSettings settings) =>
    [
        ("bf", "0"),
        ("g", $"{settings.KeyframeInterval ?? short.MaxValue}"),
        ("async_depth", "1"),
        .. from option in (settings.Options ?? string.Empty).Split(':')
           where option.Contains('=')
           select (option.Split('=')[0], option.Split('=', 2)[1]),
    ];

    private (string, string?)[] SoftwareOptions(EncoderSettings settings)
    {
        string? keyint = settings.KeyframeInterval?.ToString(CultureInfo.InvariantCulture);
        string own = settings.IsH265
            ? $"keyint={keyint ?? "-1"}:open-gop=0:repeat-headers=1:info=0:log-level=error:"
                + $"pools={context->thread_count}:frame-threads=1"
            : $"keyint={keyint ?? "infinite"}";
        return
        [
            ("preset", settings.Preset),
            ("tune", settings.Tune),
            ("profile", settings.Profile),
            ("crf", bitRate is null ? settings.Quality.ToString(CultureInfo.InvariantCulture) : null),
            ("forced-idr", "1"),
            (settings.IsH265 ? "x265-params" : "x264-params", $"{own}:scenecut=0:{settings.Options}".TrimEnd(':')),
        ];
    }

    private void Configure(EncoderSettings settings)
    {
        context->width = Format.Width;
        context->height = Format.Height;
        context->pix_fmt = Format.Pixels;
        context->sample_aspect_ratio = new AVRational { num = Format.SampleAspect.Width, den = Format.SampleAspect.Height };
        context->color_range = Format.Range;
        context->colorspace = Format.Matrix;
        context->color_primaries = Format.Primaries;
        context->color_trc = Format.Transfer;
        context->chroma_sample_location = Format.ChromaLocation;
        context->time_base = new AVRational { num = 1, den = FrameRate.ClockRate };
        context->framerate = new AVRational { num = rate.Numerator, den = rate.Denominator };
        context->flags |= ffmpeg.AV_CODEC_FLAG_FRAME_DURATION | (Format.IsInterlaced ? ffmpeg.AV_CODEC_FLAG_INTERLACED_DCT : 0);
        context->thread_count = settings.Threads > 0 ? settings.Threads : Math.Min(Environment.ProcessorCount, MaxThreads);

        // Any other value would override the tune's choice between slice and frame threads.
        context->thread_type = 0;

        // Hardware has no rate factor, so it gets a tenth of a bit for each sample.
        long usual = (long)Format.Width * Format.Height * rate.Numerator / rate.Denominator / 10;
        if ((bitRate ?? settings.MaxBitRate ?? (settings.IsHardware ? usual : null)) is { } most)
        {
            SetBitRate(most);
            context->bit_rate = bitRate is null && !settings.IsHardware ? 0 : most;
        }
    }

    private void SetBitRate(long bits)
    {
        context->bit_rate = context->rc_max_rate = bits;
        context->rc_buffer_size = (int)Math.Min(bits, int.MaxValue);
    }

    private void Send(AVFrame* frame)
    {
        ffmpeg.avcodec_send_frame(context, frame).OrThrow("cannot encode a picture");
        int result;
        while ((result = ffmpeg.avcodec_receive_packet(context, output.Handle)) >= 0)
        {
            framesHeld--;
            onPacket(output);
        }

        if (result != ffmpeg.AVERROR(ffmpeg.EAGAIN) && result != ffmpeg.AVERROR_EOF)
        {
            result.OrThrow("cannot encode a picture");
        }
    }
}
