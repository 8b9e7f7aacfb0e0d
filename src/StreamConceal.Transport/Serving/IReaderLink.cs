namespace StreamConceal.Transport.Serving;

/// <summary>All the I/O of one RTSP connection. No member waits.</summary>
internal interface IReaderLink
{
    void Reply(string message);

    /// <summary>A track's way on the connection itself, on these channels.</summary>
    ITrackRoute Interleave(int rtp, int rtcp);

    /// <summary>A track's way to these UDP ports. They are always those of the connection's peer.</summary>
    ITrackRoute OpenUdp(int rtp, int rtcp, out int serverPort);

    /// <summary>Ends the connection, once what was written has gone out.</summary>
    void Close(string reason);
}

/// <summary>Carries one track to one reader.</summary>
internal interface ITrackRoute : IDisposable
{
    /// <inheritdoc cref="SendQueue.IsCongested"/>
    bool IsCongested { get; }

    /// <summary>Takes packets as <see cref="TrackPackets"/> frames them. It may write their channel numbers.</summary>
    void Send(Span<byte> packets, bool isRtcp);

    /// <summary>Whether the reader has shown that it is there, since the last call.</summary>
    bool TakeSignOfLife();
}
