namespace StreamConceal.Pipeline;

/// <summary>The video codec of the encoded outputs.</summary>
public enum OutputCodec
{
    /// <summary>H.264, which every player takes.</summary>
    H264,

    /// <summary>H.265.</summary>
    H265,

    /// <summary>That of the input.</summary>
    Same,
}
