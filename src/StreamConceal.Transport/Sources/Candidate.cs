using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>A sender that is not being followed, and what it has sent so far.</summary>
internal sealed class Candidate(SenderId id)
{
    private FeedProbe probe;

    public SenderId Id { get; } = id;

    public FeedKind Kind => probe.Kind;

    public int PayloadType => probe.PayloadType;

    public DatagramQueue Held { get; } = new(InputLimits.HeldBytesPerSender);

    public long Packets { get; private set; }

    public TimeSpan FirstHeard { get; private set; }

    public TimeSpan LastHeard { get; private set; }

    /// <summary>It has been sending at the same time as the sender being followed.</summary>
    public bool IsRival { get; set; }

    public void Hear(in Datagram datagram, VideoTrack? described)
    {
        FirstHeard = Packets++ == 0 ? datagram.Time : FirstHeard;
        LastHeard = datagram.Time;
        if (Id.Ssrc is null || !RtpPacket.TryParse(datagram.Payload, out RtpPacket packet))
        {
            probe.Add(datagram.Payload);
        }
        else if (packet.Header.PayloadType == described?.PayloadType)
        {
            probe.Assume(described.IsMpegTs ? FeedKind.RtpMpegTs : FeedKind.RtpH264, described.PayloadType);
        }
        else
        {
            probe.Add(packet);
        }
    }
}
