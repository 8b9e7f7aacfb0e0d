using FFmpeg.AutoGen;
using StreamConceal.Codecs.Muxing;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Encoders;

/// <summary>Re-encodes G.711 as mono AAC. It serves one thread.</summary>
internal sealed unsafe class G711ToAac : IDisposable
{
    private const string Failure = "cannot encode the audio";

    private readonly AudioTrack source;
    private readonly Action<MediaPacket> onPacket;
    private readonly MediaPacket encoded = new();
    private readonly MediaPacket output = new();
    private readonly AVCodecContext* context;
    private readonly AVFrame* frame;
    private int filled;

    private G711ToAac(AudioTrack source, Action<MediaPacket> onPacket)
    {
        (this.source, this.onPacket) = (source, onPacket);
        context = FFmpegResult.NotNull(ffmpeg.avcodec_alloc_context3(ffmpeg.avcodec_find_encoder(AVCodecID.AV_CODEC_ID_AAC)));
        context->sample_fmt = AVSampleFormat.AV_SAMPLE_FMT_FLTP;
        context->sample_rate = source.SampleRate;
        context->bit_rate = 3 * source.SampleRate;
        context->time_base = new AVRational { num = 1, den = FrameRate.ClockRate };
        ffmpeg.av_channel_layout_default(&context->ch_layout, 1);
        ffmpeg.avcodec_open2(context, null, null).OrThrow(Failure);
        frame = FFmpegResult.NotNull(ffmpeg.av_frame_alloc());
        frame->format = (int)context->sample_fmt;
        frame->nb_samples = context->frame_size;
        frame->ch_layout = context->ch_layout;
        ffmpeg.av_frame_get_buffer(frame, 0).OrThrow(Failure);
        Track = AudioTrack.Aac(source.SampleRate, 1, new Span<byte>(context->extradata, context->extradata_size).ToArray());
    }

    public AudioTrack Track { get; }

    /// <summary>Null if AAC has no such sample rate. A packet is valid only during its call.</summary>
    public static G711ToAac? For(AudioTrack source, Action<MediaPacket> onPacket) =>
        source.SampleRate is 8000 or 11_025 or 12_000 or 16_000 or 22_050 or 24_000 or 32_000 or 44_100 or 48_000
            ? new G711ToAac(source, onPacket)
            : null;

    public void Convert(MediaPacket packet)
    {
        ReadOnlySpan<byte> codes = packet.Data;
        for (int sample = 0; sample < codes.Length / source.Channels; sample++)
        {
            if (filled == 0)
            {
                ffmpeg.av_frame_make_writable(frame).OrThrow(Failure);
                frame->pts = packet.Timestamp + ((long)sample * FrameRate.ClockRate / source.SampleRate);
            }

            float sum = 0;
            foreach (byte code in codes.Slice(sample * source.Channels, source.Channels))
            {
                sum += source.Codec == AVCodecID.AV_CODEC_ID_PCM_ALAW ? ExpandALaw(code) : ExpandMuLaw(code);
            }

            ((float*)frame->data[0])[filled++] = sum / (32768f * source.Channels);
            if (filled == frame->nb_samples)
            {
                filled = 0;
                Encode();
            }
        }
    }

    public void Dispose()
    {
        AVCodecContext* closing = context;
        AVFrame* freeing = frame;
        ffmpeg.avcodec_free_context(&closing);
        ffmpeg.av_frame_free(&freeing);
        encoded.Dispose();
        output.Dispose();
    }

    /// <summary>ITU-T G.711, table 1: a sign, a segment and a step, with every second bit inverted.</summary>
    private static int ExpandALaw(int code)
    {
        (int segment, int step) = (((code ^ 0x55) >> 4) & 7, (((code ^ 0x55) & 15) << 4) + 8);
        return (code >= 0x80 ? 1 : -1) * (segment == 0 ? step : (step + 0x100) << (segment - 1));
    }

    /// <summary>Table 2: the same with every bit inverted, and a bias.</summary>
    private static int ExpandMuLaw(int code) =>
        (code >= 0x80 ? 1 : -1) * (((((~code & 15) << 3) + 0x84) << ((~code >> 4) & 7)) - 0x84);

    private void Encode()
    {
        ffmpeg.avcodec_send_frame(context, frame).OrThrow(Failure);
        while (ffmpeg.avcodec_receive_packet(context, encoded.Handle) >= 0)
        {
            output.SetAudio(encoded.Data, encoded.Timestamp, encoded.Duration);
            onPacket(output);
        }
    }
}
