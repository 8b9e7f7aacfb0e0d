namespace StreamConceal.Transport.Rtp;

/// <summary>The fields of an RTP header that a receiver uses.</summary>
internal readonly record struct RtpHeader(byte PayloadType, bool Marker, ushort Sequence, uint Timestamp, uint Ssrc);
