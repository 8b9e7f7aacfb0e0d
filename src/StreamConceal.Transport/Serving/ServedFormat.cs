using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Serving;

/// <summary>What an RTSP session agrees on once, and so cannot change under a reader.</summary>
internal sealed record ServedFormat(VideoCodec Codec, AudioFormat? Audio)
{
    public const int VideoTrack = 0;
    public const int AudioTrack = 1;

    /// <summary>Whether a reader who was told of <paramref name="described"/> can go on. Audio may merely fall silent.</summary>
    public bool Continues(ServedFormat described) => Codec == described.Codec
        && (Audio is null || (described.Audio is { } known && known with { Configuration = Audio.Configuration } == Audio
            && known.Configuration.Span.SequenceEqual(Audio.Configuration.Span)));
}
