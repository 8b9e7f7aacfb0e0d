using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Rtp;

/// <summary>Tells senders apart: by address and, if they speak RTP, by SSRC.</summary>
internal readonly record struct SenderId(UdpAddress Address, uint? Ssrc)
{
    public static SenderId Of(in Datagram datagram) =>
        new(datagram.Source, RtpPacket.TryParse(datagram.Payload, out RtpPacket packet) ? packet.Header.Ssrc : null);

    /// <summary>
    /// Bytes of a bare stream may happen to look like RTP, so there the address alone counts. GStreamer's FEC decoder
    /// gives the packets that it rebuilds the SSRC 0.
    /// </summary>
    public bool Covers(SenderId other) => Address == other.Address && (Ssrc is null || Ssrc == other.Ssrc || other.Ssrc == 0);
}
