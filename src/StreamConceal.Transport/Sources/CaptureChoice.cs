using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Sources;

/// <summary>One video stream of a capture: where it goes, and who else sends video there.</summary>
internal sealed record CaptureChoice(UdpAddress Destination, HashSet<SenderId> OtherSenders)
{
    public bool Includes(in Datagram datagram) =>
        datagram.Destination == Destination
        && !OtherSenders.Contains(SenderId.Of(datagram))
        && !OtherSenders.Contains(new SenderId(datagram.Source, Ssrc: null));
}
