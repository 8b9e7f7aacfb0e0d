using StreamConceal.Codecs.Muxing;

namespace StreamConceal.Pipeline.Outputs.Destinations;

/// <summary>What the coded frames are, as far as a container's header must say.</summary>
internal sealed record StreamTracks(VideoTrack Video, AudioTrack? Audio);
