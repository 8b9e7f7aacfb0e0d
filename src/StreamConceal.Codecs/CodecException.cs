namespace StreamConceal.Codecs;

/// <summary>FFmpeg is missing or refused something. The message is one line for the user.</summary>
internal sealed class CodecException(string message, int errorCode = 0, Exception? inner = null) : Exception(message, inner)
{
    /// <summary>FFmpeg's negative error code, or zero.</summary>
    public int ErrorCode { get; } = errorCode;
}
