using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Rtcp;

/// <summary>The way back to a sender.</summary>
internal interface IRtcpRoute
{
    /// <summary>The sender's RTCP port, if the user or RTSP has named it.</summary>
    int? RemotePort { get; }

    void Send(ReadOnlySpan<byte> packet, UdpAddress destination);
}
