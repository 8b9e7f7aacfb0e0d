namespace StreamConceal.Transport.Rtp;

/// <summary>Takes the packets of one RTP stream in sequence order.</summary>
internal interface IDepacketizer
{
    void OnPacket(in RtpPacket packet, TimeSpan arrival, int lostBefore);

    /// <summary>The stream has ended.</summary>
    void Complete();
}
