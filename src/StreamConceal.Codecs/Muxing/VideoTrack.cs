using FFmpeg.AutoGen;
using StreamConceal.Codecs.Native;

namespace StreamConceal.Codecs.Muxing;

/// <summary>A video track. With <c>ParameterSetsChange</c>, later keyframes may bring other parameter sets.</summary>
internal sealed record VideoTrack(VideoFormat Format, FrameRate Rate, bool ParameterSetsChange = false)
{
    public bool IsH265 { get; init; }

    /// <summary>Fills in a stream, taking the parameter sets from the keyframe that it will start with.</summary>
    public unsafe void Describe(AVStream* stream, ReadOnlySpan<byte> keyframe)
    {
        AVCodecParameters* codec = stream->codecpar;
        codec->codec_type = AVMediaType.AVMEDIA_TYPE_VIDEO;
        codec->codec_id = IsH265 ? AVCodecID.AV_CODEC_ID_HEVC : AVCodecID.AV_CODEC_ID_H264;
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

    /// <summary>
    /// MP4's name for the track (ISO/IEC 14496-15 §5.4.2 and §8.4.1), which says whether parameter sets may change.
    /// </summary>
    public uint SampleEntry =>
        BitConverter.ToUInt32(IsH265 ? (ParameterSetsChange ? "hev1"u8 : "hvc1"u8) : ParameterSetsChange ? "avc3"u8 : "avc1"u8);

    private byte[] ParameterSetsOf(ReadOnlySpan<byte> units)
    {
        List<byte> sets = [];
        foreach (Range range in units.Split("\0\0\u0001"u8))
        {
            if (units[range].TrimEnd((byte)0) is [var header, ..] unit
                && (IsH265 ? header >> 1 is >= 32 and <= 34 : (header & 0x1F) is 7 or 8))
            {
                sets.AddRange([0, 0, 0, 1, .. unit]);
            }
        }

        return [.. sets];
    }
}
