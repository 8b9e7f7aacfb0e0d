using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Muxing;

/// <summary>An audio track that is carried without decoding. <c>Configuration</c> is the codec's own header.</summary>
internal sealed record AudioTrack(AVCodecID Codec, int SampleRate, int Channels, ReadOnlyMemory<byte> Configuration)
{
    public string Name => Codec switch
    {
        AVCodecID.AV_CODEC_ID_AAC => "AAC",
        AVCodecID.AV_CODEC_ID_OPUS => "Opus",
        _ => "G.711",
    };

    public bool IsG711 => Codec is AVCodecID.AV_CODEC_ID_PCM_ALAW or AVCodecID.AV_CODEC_ID_PCM_MULAW;

    public static AudioTrack Aac(int sampleRate, int channels, ReadOnlyMemory<byte> audioSpecificConfig) =>
        new(AVCodecID.AV_CODEC_ID_AAC, sampleRate, channels, audioSpecificConfig);

    /// <summary>Containers want the header of RFC 7845 §5.1: version 1, no pre-skip, 48 kHz, no gain, mapping 0.</summary>
    public static AudioTrack Opus(int channels)
    {
        byte[] header = [.. "OpusHead"u8, 1, (byte)channels, 0, 0, 0x80, 0xBB, 0, 0, 0, 0, 0];
        return new(AVCodecID.AV_CODEC_ID_OPUS, 48_000, channels, header);
    }

    public static AudioTrack G711(bool isALaw, int sampleRate, int channels) =>
        new(isALaw ? AVCodecID.AV_CODEC_ID_PCM_ALAW : AVCodecID.AV_CODEC_ID_PCM_MULAW, sampleRate, channels, default);

    /// <summary>Whether players expect this codec in a container, given by FFmpeg's name.</summary>
    public bool FitsIn(string container) => container is "matroska" or "rtp" or "rtsp" || Codec switch
    {
        AVCodecID.AV_CODEC_ID_AAC => container is not ("h264" or "hevc"),
        AVCodecID.AV_CODEC_ID_OPUS => container is "mp4" or "mpegts",
        _ => container == "mov" || (container == "flv" && SampleRate == 8000 && Channels == 1),
    };

    public unsafe void Describe(AVStream* stream)
    {
        AVCodecParameters* codec = stream->codecpar;
        codec->codec_type = AVMediaType.AVMEDIA_TYPE_AUDIO;
        codec->codec_id = Codec;
        codec->sample_rate = SampleRate;
        codec->bits_per_coded_sample = ffmpeg.av_get_bits_per_sample(Codec);
        codec->frame_size = Codec == AVCodecID.AV_CODEC_ID_AAC ? 1024 : 0;
        ffmpeg.av_channel_layout_default(&codec->ch_layout, Channels);
        stream->time_base = new AVRational { num = 1, den = SampleRate };
        Extradata.Set(codec, Configuration.Span);
    }
}
