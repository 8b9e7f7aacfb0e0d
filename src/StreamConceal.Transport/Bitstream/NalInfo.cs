namespace StreamConceal.Transport.Bitstream;

internal enum NalKind
{
    /// <summary>Reserved, unspecified, or not of the base layer.</summary>
    Unknown,
    Slice,
    VideoParameterSet,
    SequenceParameterSet,
    PictureParameterSet,

    /// <summary>SEI that stands before the slices of its picture.</summary>
    Sei,
    SuffixSei,
    Delimiter,

    /// <summary>The end of a sequence or of the stream.</summary>
    End,
    Filler,
}

/// <summary>What the header of a NAL unit says, in terms that hold for every codec.</summary>
/// <param name="Kind">What the unit holds.</param>
/// <param name="IsCut">It has the F bit.</param>
/// <param name="IsKeyframe">A slice of a picture at which decoding can start: IDR, and H.265's CRA and BLA.</param>
/// <param name="IsIdr">A slice of a keyframe after which no picture refers to one before it.</param>
internal readonly record struct NalInfo(NalKind Kind, bool IsCut, bool IsKeyframe, bool IsIdr)
{
    /// <summary>The F bit in the first byte of a unit, which marks it as cut short.</summary>
    public const byte CutBit = 0x80;

    public bool IsSlice => Kind == NalKind.Slice;

    public bool IsParameterSet => Kind is >= NalKind.VideoParameterSet and <= NalKind.PictureParameterSet;
}
