namespace StreamConceal.Transport.Sources;

/// <summary>How an RTSP server is asked to send its media.</summary>
internal enum RtspTransport
{
    /// <summary>UDP, then TCP if the server refuses it or nothing arrives.</summary>
    Auto,
    Udp,
    Tcp,
}
