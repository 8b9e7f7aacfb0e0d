using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Recovery;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>Sorts the datagrams of one session into video, audio, RTCP and those of other senders.</summary>
internal sealed class Demultiplexer : IDatagramSink
{
    private readonly ReceptionContext context;
    private readonly IRtcpRoute? route;
    private readonly FeedFactory feeds;
    private readonly SenderReports reports = new();
    private SenderGate gate;
    private IFeed? video;
    private AudioFeed? audio;

    public Demultiplexer(
        ReceptionContext context, InputSettings settings, AccessUnitAssembler assembler, AudioOutlet outlet, IRtcpRoute? route)
    {
        (this.context, this.route) = (context, route);
        feeds = new FeedFactory(assembler, outlet, settings, Counters, context.Logger);
        gate = new SenderGate(Counters, context.Logger);
        if (Description?.Audio is { } track)
        {
            outlet.Announce(track.Format);
            audio = new AudioFeed(track, outlet, assembler.Clock, reports, settings.Latency);
        }
    }

    public bool SenderHasLeft => gate.HasLeft;

    public TimeSpan? NextDeadline =>
        Deadlines.Earlier(Deadlines.Earlier(video?.NextDeadline, audio?.NextDeadline), gate.NextDeadline);

    private ReceptionCounters Counters => context.Counters;

    private FeedDescription? Description => context.Description;

    public void OnDatagram(in Datagram datagram)
    {
        AdvanceTo(datagram.Time);
        bool isRtp = RtpPacket.TryParse(datagram.Payload, out RtpPacket packet);
        var sender = new SenderId(datagram.Source, isRtp ? packet.Header.Ssrc : null);
        if (isRtp && Description?.IsAudio(datagram.Destination.Port, packet.Header.PayloadType) == true)
        {
            OnAudio(datagram, sender);
        }
        else if (gate.Followed?.Covers(sender) == true && video!.Fits(datagram))
        {
            Count(datagram);
            Pass(datagram);
        }
        else if (RtpPacket.IsRtcp(datagram.Payload))
        {
            OnRtcp(datagram);
        }
        else if (datagram.Origin == PacketOrigin.Direct)
        {
            OnOtherSender(datagram, sender);
        }
    }

    public void AdvanceTo(TimeSpan now)
    {
        video?.AdvanceTo(now);
        audio?.AdvanceTo(now);
        FollowSuccessor(now, isAtEnd: false);
    }

    public void Complete()
    {
        FollowSuccessor(TimeSpan.MaxValue, isAtEnd: true);
        video?.Complete();
        audio?.Complete();
        (video, audio, gate, context.Followed) = (null, null, new SenderGate(Counters, context.Logger), null);
    }

    private void OnAudio(in Datagram datagram, SenderId sender)
    {
        if (gate.Followed?.Address.Host == datagram.Source.Host)
        {
            audio?.OnDatagram(datagram);
        }

        // RFC 3550 §5.1: in one session, one SSRC has one row of sequence numbers.
        if (sender == gate.Followed && datagram.Destination.Port == context.VideoPort && video is RtpFeed feed)
        {
            feed.SkipNumberOf(datagram);
        }
    }

    private void OnRtcp(in Datagram datagram)
    {
        bool isAudio = Description?.IsAudioRtcp(datagram.Destination.Port) == true;
        Counters.PacketsMalformed += reports.TryRead(datagram, isAudio, out bool hasLeft) ? 0 : 1;
        if (hasLeft)
        {
            gate.Leave(datagram.Time);
        }
    }

    private void OnOtherSender(in Datagram datagram, SenderId sender)
    {
        Count(datagram);
        FeedKind kind = gate.Hold(sender, datagram, Description?.Video).Kind;
        if (video is null && kind != FeedKind.Unknown && !kind.IsUsable())
        {
            throw new InputException($"{datagram.Source} sends {kind.Describe()}");
        }

        FollowSuccessor(datagram.Time, isAtEnd: false);
    }

    private void Count(in Datagram datagram)
    {
        if (datagram.Origin == PacketOrigin.Direct)
        {
            Counters.PacketsReceived++;
            Counters.BytesReceived += datagram.Payload.Length;
        }
    }

    private void Pass(in Datagram datagram)
    {
        gate.Hear(datagram.Time);
        video!.OnDatagram(datagram);
    }

    private void FollowSuccessor(TimeSpan now, bool isAtEnd)
    {
        while (gate.TakeSuccessor(now, isAtEnd) is { } successor)
        {
            Follow(successor);
            video!.AdvanceTo(isAtEnd ? successor.LastHeard : now);
        }
    }

    private void Follow(Candidate successor)
    {
        // A router that changes the sender's port or address does not restart its stream.
        if (successor.Id.Ssrc is null || successor.Id.Ssrc != context.Followed?.Ssrc || !video!.Fits(successor.Held.First))
        {
            video?.Complete();
            RtcpPeer? peer = route is null ? null : new RtcpPeer(route, reports, () => SenderHasLeft);
            video = feeds.Create(successor, Description?.Video.As(successor.PayloadType), peer);
        }

        (context.Followed, context.VideoPort) = (successor.Id, successor.Held.First.Destination.Port);
        reports.Video = (successor.Id.Address.Host, successor.Id.Ssrc ?? 0);
        string kind = successor.Kind.Describe(successor.Codec);
        context.Logger.Following(kind, successor.Id.Address);
        for (DatagramQueue held = successor.Held; held.Count > 0; held.RemoveFirst())
        {
            video.AdvanceTo(held.First.Time);
            if (video.Fits(held.First))
            {
                Pass(held.First);
            }
        }
    }
}
