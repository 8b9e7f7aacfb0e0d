namespace StreamConceal.Transport.Sources;

/// <summary>How an RTSP server is asked to send its media.</summary>
public enum RtspTransport
{
    /// <summary>UDP, then TCP if the server refuses it or nothing arrives.</summary>
    Auto,

    /// <summary>UDP only.</summary>
    Udp,

    /// <summary>Interleaved in the RTSP connection.</summary>
    Tcp,
}
