using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>A sender that is not being followed, and what it has sent so far.</summary>
internal sealed class Candidate(SenderId id)
{
    private FeedProbe probe;
    private ushort? nextSequence;
    private (TimeSpan From, TimeSpan Until)? active;

    public SenderId Id { get; } = id;

    public FeedKind Kind => probe.Kind;

    public VideoCodec Codec => probe.Codec;

    public int PayloadType => probe.PayloadType;

    public DatagramQueue Held { get; } = new(InputLimits.HeldBytesPerSender);

    public long Packets { get; private set; }

    public TimeSpan FirstHeard { get; private set; }

    public TimeSpan LastHeard { get; private set; }

    /// <summary>
    /// From the first to the last packet that followed its predecessor (RFC 3550 §A.1). A bit error in another sender's
    /// SSRC can name this one at any time, but does not continue its numbers.
    /// </summary>
    public (TimeSpan From, TimeSpan Until) Active => active ?? (FirstHeard, LastHeard);

    /// <summary>It has been sending at the same time as the sender being followed.</summary>
    public bool IsRival { get; set; }

    public void Hear(in Datagram datagram, VideoTrack? described)
    {
        FirstHeard = Packets++ == 0 ? datagram.Time : FirstHeard;
        LastHeard = datagram.Time;
        if (Id.Ssrc is null || !RtpPacket.TryParse(datagram.Payload, out RtpPacket packet))
        {
            probe.Add(datagram.Payload);
            return;
        }

        active = packet.Header.Sequence == nextSequence ? (active?.From ?? datagram.Time, datagram.Time) : active;
        nextSequence = (ushort)(packet.Header.Sequence + 1);
        if (described?.Find(packet.Header.PayloadType) is { } format)
        {
            // A pack header is no NAL unit, whatever the SDP says.
            bool isMpegPs = format.IsMpegPs || Kind == FeedKind.RtpMpegPs || packet.Payload is [0, 0, 1, 0xBA, ..];
            FeedKind kind = format.IsMpegTs ? FeedKind.RtpMpegTs : isMpegPs ? FeedKind.RtpMpegPs : FeedKind.RtpVideo;
            probe.Assume(kind, format.PayloadType, format.Codec);
        }
        else
        {
            probe.Add(packet);
        }
    }
}
