namespace StreamConceal.Transport.Datagrams;

/// <summary>How a packet reached the receiver.</summary>
internal enum PacketOrigin
{
    Direct,
    Retransmission,
    Fec,
    SecondPath,
}
