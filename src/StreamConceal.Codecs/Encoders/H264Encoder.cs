using System.Globalization;
using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;
using StreamConceal.Codecs.Pictures;

namespace StreamConceal.Codecs.Encoders;

/// <summary>Frames in, Annex B packets out, with parameter sets before each keyframe. It serves one thread.</summary>
internal sealed unsafe class H264Encoder : IDisposable
{
    private const int MaxThreads = 4;

    private readonly long? bitRate;
    private readonly FrameRate rate;
    private readonly Action<MediaPacket> onPacket;
    private readonly FrameScaler scaler = new();
    private readonly VideoFrame input = new();
    private readonly MediaPacket output = new();
    private AVCodecContext* context;
    private int framesHeld;

    /// <summary>Opens x264. Frames of another format are converted; a packet is valid only during its call.</summary>
    /// <exception cref="CodecException">x264 refuses the settings.</exception>
    public H264Encoder(VideoFormat format, FrameRate rate, EncoderSettings settings, Action<MediaPacket> onPacket)
    {
        Format = format;
        this.rate = rate;
        this.onPacket = onPacket;
        bitRate = settings.BitRate;
        context = FFmpegResult.NotNull(ffmpeg.avcodec_alloc_context3(ffmpeg.avcodec_find_encoder_by_name("libx264")));
        Configure(settings);
        string keyint = settings.KeyframeInterval?.ToString(CultureInfo.InvariantCulture) ?? "infinite";
        AVDictionary* options = OptionDictionary.From(
        [
            ("preset", settings.Preset),
            ("tune", settings.Tune),
            ("profile", settings.Profile),
            ("crf", bitRate is null ? settings.Quality.ToString(CultureInfo.InvariantCulture) : null),
            ("forced-idr", "1"),
            ("x264-params", $"keyint={keyint}:scenecut=0:{settings.Options}".TrimEnd(':')),
        ]);
        int result = ffmpeg.avcodec_open2(context, null, &options);
        ffmpeg.av_dict_free(&options);
        if (result < 0)
        {
            Dispose();
            result.OrThrow($"cannot encode {format.Width}x{format.Height} pictures with these settings");
        }
    }

    public VideoFormat Format { get; }

    /// <summary>Whether some frame has gone in whose packet has not come out.</summary>
    public bool HoldsFrames => framesHeld > 0;

    /// <summary>What x264 has against the settings, or null. FFmpeg itself would skip an unknown option.</summary>
    public static string? FindFault(EncoderSettings settings)
    {
        FFmpegLibrary.EnsureLoaded();
        List<string> complaints = [];
        try
        {
            FFmpegLog.Collect(complaints, () => new H264Encoder(new(64, 64), new(30), settings, _ => { }).Dispose());
            return complaints.Find(line => line.StartsWith("Error parsing", StringComparison.Ordinal));
        }
        catch (CodecException failure)
        {
            return complaints.FirstOrDefault(failure.Message);
        }
    }

    /// <summary>Encodes a frame whose timestamp, in 90 kHz ticks, is later than the last.</summary>
    public void Encode(VideoFrame frame, long timestamp, bool asKeyframe = false)
    {
        input.Share(scaler.Convert(frame, Format));
        Format.Describe(input);
        input.Handle->format = (int)Format.Pixels;
        input.Handle->pts = timestamp;
        input.Handle->duration = rate.Interval;
        input.Handle->pict_type = asKeyframe ? AVPictureType.AV_PICTURE_TYPE_I : AVPictureType.AV_PICTURE_TYPE_NONE;
        framesHeld++;
        Send(input.Handle);
        input.Clear();
    }

    /// <summary>Keeps the bit rate true when frames come at another interval than x264 was told at the start.</summary>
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
        if (bitRate is { } wanted)
        {
            SetBitRate(wanted);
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
