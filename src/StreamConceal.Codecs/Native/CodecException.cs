namespace StreamConceal.Codecs.Native;

/// <summary>FFmpeg is missing or refused something. The message is one line for the user.</summary>
internal sealed class CodecException(string message) : Exception(message);
