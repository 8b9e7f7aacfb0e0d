namespace StreamConceal.Pipeline;

/// <summary>What the output <c>-</c> writes to standard output.</summary>
public enum OutputFormat
{
    /// <summary>The repaired frames themselves, as YUV4MPEG2.</summary>
    Y4m,

    /// <summary>Encoded video and its audio in an MPEG transport stream.</summary>
    MpegTs,

    /// <summary>Encoded video as a bare byte stream, without timestamps.</summary>
    AnnexB,
}
