using FFmpeg.AutoGen;

namespace StreamConceal.Codecs.Native;

/// <summary>Gives a track its codec's header, in memory that FFmpeg will free.</summary>
internal static unsafe class Extradata
{
    public static void Set(AVCodecParameters* codec, ReadOnlySpan<byte> bytes)
    {
        if (!bytes.IsEmpty)
        {
            codec->extradata = FFmpegResult.NotNull(
                (byte*)ffmpeg.av_mallocz((ulong)bytes.Length + ffmpeg.AV_INPUT_BUFFER_PADDING_SIZE));
            codec->extradata_size = bytes.Length;
            bytes.CopyTo(new Span<byte>(codec->extradata, bytes.Length));
        }
    }
}
