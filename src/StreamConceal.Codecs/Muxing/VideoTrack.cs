using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Muxing;

/// <summary>An H.264 track. With <c>ParameterSetsChange</c>, later keyframes may bring other parameter sets.</summary>
internal sealed record VideoTrack(VideoFormat Format, FrameRate Rate, bool ParameterSetsChange = false)
{
    /// <summary>Fills in a stream, taking the parameter sets from the keyframe that it will start with.</summary>
    public unsafe void Describe(AVStream* stream, ReadOnlySpan<byte> keyframe)
    {
        AVCodecParameters* codec = stream->codecpar;
        codec->codec_type = AVMediaType.AVMEDIA_TYPE_VIDEO;
        codec->codec_id = AVCodecID.AV_CODEC_ID_H264;
        codec->width = Format.Width;
        codec->height = Format.Height;
        codec->format = (int)Format.Pixels;
        codec->color_range = Format.Range;
        codec->color_space = Format.Matrix;
        codec->color_primaries = Format.Primaries;
        codec->color_trc = Format.Transfer;
        codec->chroma_location = Format.ChromaLocation;
        codec->sample_aspect_ratio = new AVRational { num = Format.SampleAspect.Width, den = Format.SampleAspect.Height };
        stream->sample_aspect_ratio = codec->sample_aspect_ratio;
        stream->avg_frame_rate = new AVRational { num = Rate.Numerator, den = Rate.Denominator };
        stream->time_base = new AVRational { num = 1, den = FrameRate.ClockRate };
        Extradata.Set(codec, ParameterSetsOf(keyframe));
    }

    private static byte[] ParameterSetsOf(ReadOnlySpan<byte> units)
    {
        const int SequenceParameterSet = 7, PictureParameterSet = 8;
        List<byte> sets = [];
        foreach (Range range in units.Split("\0\0\u0001"u8))
        {
            if (units[range].TrimEnd((byte)0) is [var header, ..] unit
                && (header & 0x1F) is SequenceParameterSet or PictureParameterSet)
            {
                sets.AddRange([0, 0, 0, 1, .. unit]);
            }
        }

        return [.. sets];
    }
}
