using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Transport.Media;

/// <summary>Parameter sets in Annex B form.</summary>
internal sealed record ParameterSets(VideoCodec Codec, byte[] Units);
