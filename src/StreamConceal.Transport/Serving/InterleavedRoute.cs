namespace StreamConceal.Transport.Serving;

/// <summary>A track on two channels of the RTSP connection (RFC 2326 §10.12).</summary>
internal sealed class InterleavedRoute(SendQueue connection, int rtp, int rtcp) : ITrackRoute
{
    public bool IsCongested => connection.IsCongested;

    public void Send(Span<byte> packets, bool isRtcp)
    {
        for (int at = 0; at < packets.Length; at += TrackPackets.FirstLength(packets[at..]))
        {
            packets[at + 1] = (byte)(isRtcp ? rtcp : rtp);
        }

        connection.Write(packets);
    }

    /// <summary>Some recorders send no keep-alive over TCP, where taking the data proves enough.</summary>
    public bool TakeSignOfLife() => !IsCongested;

    public void Dispose()
    {
    }
}
