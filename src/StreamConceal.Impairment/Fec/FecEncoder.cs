using StreamConceal.Transport;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Impairment.Fec;

/// <summary>Protects a feed's video: the latest RTP stream to have brought parameter sets or MPEG-TS. The rest passes.</summary>
internal abstract class FecEncoder(IDatagramSink next) : DatagramStep(next)
{
    private (SenderId Sender, UdpAddress Destination)? video;

    /// <summary>Room for any packet that is made.</summary>
    protected byte[] Buffer { get; } = new byte[InputLimits.FecPacketBytes + 64];

    public sealed override void OnDatagram(in Datagram datagram)
    {
        bool isRtp = RtpPacket.TryParse(datagram.Payload, out RtpPacket packet)
            && datagram.Payload.Length <= InputLimits.FecPacketBytes;
        (SenderId, UdpAddress Destination) stream = (SenderId.Of(datagram), datagram.Destination);
        if (isRtp && stream != video && stream.Destination == (video?.Destination ?? stream.Destination)
            && (FeedProbe.OpensStream(packet.Payload) || TsFramer.Recognizes(packet.Payload)))
        {
            video = stream;
        }

        if (isRtp && stream == video)
        {
            Protect(datagram, packet);
        }
        else
        {
            Next.OnDatagram(datagram);
        }
    }

    /// <summary>Hands on a packet of the video, and any FEC that it completes.</summary>
    protected abstract void Protect(in Datagram datagram, in RtpPacket packet);
}
