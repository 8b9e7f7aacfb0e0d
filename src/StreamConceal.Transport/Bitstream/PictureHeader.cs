namespace StreamConceal.Transport.Bitstream;

/// <summary>What the headers of a coded picture say, in terms that all codecs share.</summary>
internal readonly record struct PictureHeader
{
    /// <summary>'I', 'P' or 'B'.</summary>
    public char Type { get; init; }

    public bool IsIdr { get; init; }

    public bool IsField { get; init; }

    /// <summary>Whether the stream may reorder its pictures without saying by how much.</summary>
    public bool HidesReordering { get; init; }

    /// <summary>
    /// Its parameter sets were lost, and <see cref="IPictureSequence.ParameterSetsOf"/> gives earlier ones in their place.
    /// </summary>
    public bool HasGuessedSets { get; init; }

    /// <summary>
    /// It refers to pictures from before the keyframe at which decoding began, so it is neither decoded nor lost.
    /// </summary>
    public bool IsSkipped { get; init; }

    /// <summary>It comes with more layers than the base layer, which alone is decoded.</summary>
    public bool HasOtherLayers { get; init; }

    /// <summary>Names a coding tool of its stream that the decoder lacks; else null.</summary>
    public string? Unsupported { get; init; }

    /// <summary>The coded size, in samples.</summary>
    public int Width { get; init; }

    public int Height { get; init; }

    /// <summary>Seconds from frame to frame as the parameter sets state them; zero if they do not.</summary>
    public double StatedInterval { get; init; }

    /// <summary>How many frames after the picture read before it this one is shown; null if order counts cannot tell.</summary>
    public double? FramesAfterPrevious { get; init; }
}
