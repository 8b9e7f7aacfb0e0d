using FFmpeg.AutoGen;

namespace StreamConceal.Codecs;

/// <summary>The size and layout of a picture, and what a player needs to show it rightly.</summary>
internal readonly record struct VideoFormat(int Width, int Height)
{
    /// <summary>Never one of the "J" formats: <see cref="Range"/> says that.</summary>
    public AVPixelFormat Pixels { get; init; } = AVPixelFormat.AV_PIX_FMT_YUV420P;

    /// <summary>The shape of one sample; a width of zero if unknown.</summary>
    public (int Width, int Height) SampleAspect { get; init; } = (0, 1);

    public AVColorRange Range { get; init; }

    public AVColorSpace Matrix { get; init; } = AVColorSpace.AVCOL_SPC_UNSPECIFIED;

    public AVColorPrimaries Primaries { get; init; } = AVColorPrimaries.AVCOL_PRI_UNSPECIFIED;

    public AVColorTransferCharacteristic Transfer { get; init; } = AVColorTransferCharacteristic.AVCOL_TRC_UNSPECIFIED;

    public AVChromaLocation ChromaLocation { get; init; }

    public bool IsInterlaced { get; init; }

    public bool TopFieldFirst { get; init; }

    public bool IsFullRange => Range == AVColorRange.AVCOL_RANGE_JPEG;

    public bool IsBt709 => Matrix == AVColorSpace.AVCOL_SPC_BT709;

    /// <summary>The width at which the picture has square samples.</summary>
    public int DisplayWidth => SampleAspect.Width > 0 ? (int)((long)Width * SampleAspect.Width / SampleAspect.Height) : Width;

    public static unsafe VideoFormat Of(VideoFrame frame)
    {
        AVFrame* source = frame.Handle;
        AVPixelFormat pixels = frame.Format switch
        {
            AVPixelFormat.AV_PIX_FMT_YUVJ420P => AVPixelFormat.AV_PIX_FMT_YUV420P,
            AVPixelFormat.AV_PIX_FMT_YUVJ422P => AVPixelFormat.AV_PIX_FMT_YUV422P,
            AVPixelFormat.AV_PIX_FMT_YUVJ444P => AVPixelFormat.AV_PIX_FMT_YUV444P,
            var other => other,
        };
        return new VideoFormat(frame.Width, frame.Height)
        {
            Pixels = pixels,
            SampleAspect = (source->sample_aspect_ratio.num, Math.Max(1, source->sample_aspect_ratio.den)),
            Range = pixels != frame.Format ? AVColorRange.AVCOL_RANGE_JPEG : source->color_range,
            Matrix = source->colorspace,
            Primaries = source->color_primaries,
            Transfer = source->color_trc,
            ChromaLocation = source->chroma_location,
            IsInterlaced = (source->flags & ffmpeg.AV_FRAME_FLAG_INTERLACED) != 0,
            TopFieldFirst = (source->flags & ffmpeg.AV_FRAME_FLAG_TOP_FIELD_FIRST) != 0,
        };
    }

    /// <summary>The nearest format that every H.264 player takes: 8-bit 4:2:0 of an even size.</summary>
    public VideoFormat ToYuv420() => this with
    {
        Width = Math.Max(2, Width & ~1),
        Height = Math.Max(2, Height & ~1),
        Pixels = AVPixelFormat.AV_PIX_FMT_YUV420P,
        Matrix = Matrix == AVColorSpace.AVCOL_SPC_RGB ? AVColorSpace.AVCOL_SPC_BT470BG : Matrix,
        IsInterlaced = IsInterlaced && Height % 4 == 0,
    };

    /// <summary>The same, but ten bits stay ten, since every player of H.265 takes those.</summary>
    public VideoFormat ToYuv420OrDeeper() =>
        Pixels == AVPixelFormat.AV_PIX_FMT_YUV420P10LE ? ToYuv420() with { Pixels = Pixels } : ToYuv420();

    /// <summary>Whether samples of one format can stand for the other's without conversion.</summary>
    public bool HasSamplesOf(in VideoFormat other) =>
        Width == other.Width && Height == other.Height && Pixels == other.Pixels && IsFullRange == other.IsFullRange;

    /// <summary>Labels a frame with everything but size and layout.</summary>
    public unsafe void Describe(VideoFrame frame)
    {
        AVFrame* target = frame.Handle;
        target->sample_aspect_ratio = new AVRational { num = SampleAspect.Width, den = SampleAspect.Height };
        target->color_range = Range;
        target->colorspace = Matrix;
        target->color_primaries = Primaries;
        target->color_trc = Transfer;
        target->chroma_location = ChromaLocation;
        target->flags = (IsInterlaced ? ffmpeg.AV_FRAME_FLAG_INTERLACED : 0)
            | (TopFieldFirst ? ffmpeg.AV_FRAME_FLAG_TOP_FIELD_FIRST : 0);
    }
}
