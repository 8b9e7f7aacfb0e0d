using StreamConceal.Codecs.Muxing;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>What the coded frames are, as far as a container's header must say.</summary>
internal sealed record StreamTracks(VideoTrack Video, AudioTrack? Audio)
{
    /// <summary>The input's program, if that is an MPEG-TS whose other tracks are kept.</summary>
    public KeptProgram? Program { get; init; }
}
