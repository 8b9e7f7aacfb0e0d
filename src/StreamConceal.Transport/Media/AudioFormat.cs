namespace StreamConceal.Transport.Media;

internal enum AudioCodec
{
    /// <summary>Raw AAC frames, without ADTS headers.</summary>
    Aac,
    Opus,
    MuLaw,
    ALaw,
}

/// <summary>Describes an audio track. <c>Configuration</c> is AAC's AudioSpecificConfig, else empty.</summary>
internal sealed record AudioFormat(AudioCodec Codec, int SampleRate, int Channels, ReadOnlyMemory<byte> Configuration);
