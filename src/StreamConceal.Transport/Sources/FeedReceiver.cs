using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>Datagrams in, access units and audio frames out: the whole receiving chain, without I/O.</summary>
internal sealed class FeedReceiver : IDatagramSink
{
    /// <summary>Longer than most keyframe intervals.</summary>
    private const int PicturesBeforeHint = 150;

    private readonly InputSettings settings;
    private readonly ILogger logger;
    private readonly AccessUnitAssembler assembler;
    private readonly AudioOutlet outlet;
    private readonly FeedFactory feeds;
    private SenderGate gate;
    private SenderReports reports = new();
    private FeedDescription? description;
    private IRtcpRoute? route;
    private IFeed? video;
    private AudioFeed? audio;
    private bool hasHinted;

    public FeedReceiver(IMediaSink sink, InputSettings settings, ReceptionCounters counters, ILogger logger)
    {
        (this.settings, Counters, this.logger) = (settings, counters, logger);
        assembler = new AccessUnitAssembler(sink, counters, logger);
        outlet = new AudioOutlet(sink);
        feeds = new FeedFactory(assembler, outlet, settings, counters, logger);
        gate = new SenderGate(counters, logger);
    }

    public ReceptionCounters Counters { get; }

    public long PicturesDelivered => assembler.PicturesDelivered;

    /// <summary>The sender being followed has said goodbye in RTCP.</summary>
    public bool SenderHasLeft => gate.HasLeft;

    public TimeSpan? NextDeadline =>
        Deadlines.Earlier(Deadlines.Earlier(video?.NextDeadline, audio?.NextDeadline), gate.NextDeadline);

    /// <summary>
    /// Starts a session, with what an SDP says of it and the way back for RTCP. Time goes on from the last one.
    /// </summary>
    public void Begin(FeedDescription? newDescription, IRtcpRoute? newRoute = null)
    {
        Complete();
        if (newDescription?.AudioProblem is { } problem && problem != description?.AudioProblem)
        {
            logger.AudioLeftOut(problem);
        }

        (description, route, gate, reports) = (newDescription, newRoute, new SenderGate(Counters, logger), new SenderReports());
        if (description?.Audio is { } track)
        {
            outlet.Announce(track.Format);
            audio = new AudioFeed(track, outlet, assembler.Clock, reports, settings.Latency);
        }
    }

    /// <exception cref="InputException">The only sender so far sends what cannot be used, such as H.265.</exception>
    public void OnDatagram(in Datagram datagram)
    {
        Advance(datagram.Time);
        if (settings.Allows(datagram.Source))
        {
            Route(datagram);
        }
        else
        {
            Counters.PacketsForeign++;
        }

        assembler.AnnounceCatchingUp();
    }

    public void AdvanceTo(TimeSpan now)
    {
        Advance(now);
        assembler.AnnounceCatchingUp();
    }

    public void Complete()
    {
        FollowSuccessor(TimeSpan.MaxValue, isAtEnd: true);
        video?.Complete();
        audio?.Complete();
        HintAtSdp(afterPictures: 1);
        (video, audio, gate) = (null, null, new SenderGate(Counters, logger));
        assembler.AnnounceCatchingUp();
    }

    private void Advance(TimeSpan now)
    {
        video?.AdvanceTo(now);
        audio?.AdvanceTo(now);
        HintAtSdp(PicturesBeforeHint);
        FollowSuccessor(now, isAtEnd: false);
    }

    private void Route(in Datagram datagram)
    {
        bool isRtp = RtpPacket.TryParse(datagram.Payload, out RtpPacket packet);
        var sender = new SenderId(datagram.Source, isRtp ? packet.Header.Ssrc : null);
        if (isRtp && description?.RetransmittedType(datagram.Destination.Port, packet.Header.PayloadType) is { } original)
        {
            Recover(sender, packet, original, datagram.Time);
        }
        else if (isRtp && description?.IsAudio(datagram.Destination.Port, packet.Header.PayloadType) == true)
        {
            if (gate.Followed?.Address.Host == datagram.Source.Host)
            {
                audio?.OnDatagram(datagram);
            }
        }
        else if (gate.Followed?.Covers(sender) == true && video!.Fits(datagram))
        {
            Count(datagram);
            Pass(datagram);
        }
        else if (RtpPacket.IsRtcp(datagram.Payload))
        {
            bool isAudio = description?.IsAudioRtcp(datagram.Destination.Port) == true;
            Counters.PacketsMalformed += reports.TryRead(datagram, isAudio, out bool hasLeft) ? 0 : 1;
            if (hasLeft)
            {
                gate.Leave(datagram.Time);
            }
        }
        else
        {
            Count(datagram);
            FeedKind kind = gate.Hold(sender, datagram, description?.Video).Kind;
            if (video is null && kind != FeedKind.Unknown && !kind.IsUsable())
            {
                throw new InputException($"{datagram.Source} sends {kind.Describe()}");
            }

            FollowSuccessor(datagram.Time, isAtEnd: false);
        }
    }

    /// <summary>RFC 4588 §5.3: in a session of its own it has the video's SSRC; else it shares the video's socket.</summary>
    private void Recover(SenderId sender, in RtpPacket retransmission, int originalType, TimeSpan arrival)
    {
        bool isOfVideo = gate.Followed is { } followed && (description!.Retransmissions is null
            ? sender.Address == followed.Address
            : (sender.Address.Host, sender.Ssrc) == (followed.Address.Host, followed.Ssrc));
        if (!isOfVideo)
        {
            Counters.PacketsForeign++;
        }
        else if (video is RtpFeed feed && feed.TryRecover(retransmission, originalType, arrival))
        {
            Counters.PacketsRecovered++;
        }
    }

    private void HintAtSdp(int afterPictures)
    {
        if (!assembler.HasSequenceSet && !hasHinted && PicturesDelivered >= afterPictures)
        {
            hasHinted = true;
            logger.NoParameterSets();
        }
    }

    private void Count(in Datagram datagram)
    {
        Counters.PacketsReceived++;
        Counters.BytesReceived += datagram.Payload.Length;
    }

    private void Pass(in Datagram datagram)
    {
        gate.Hear(datagram.Time);
        video!.OnDatagram(datagram);
    }

    private void FollowSuccessor(TimeSpan now, bool isAtEnd)
    {
        for (SenderId? old = gate.Followed; gate.TakeSuccessor(now, isAtEnd) is { } successor; old = gate.Followed)
        {
            Follow(successor, old);
            video!.AdvanceTo(isAtEnd ? successor.LastHeard : now);
        }
    }

    private void Follow(Candidate successor, SenderId? previous)
    {
        // A router that changes the sender's port or address does not restart its stream.
        if (successor.Id.Ssrc is null || successor.Id.Ssrc != previous?.Ssrc || !video!.Fits(successor.Held.First))
        {
            video?.Complete();
            RtcpPeer? peer = route is null ? null : new RtcpPeer(route, reports, () => SenderHasLeft);
            video = feeds.Create(successor, description?.Video.As(successor.PayloadType), peer);
        }

        reports.Video = (successor.Id.Address.Host, successor.Id.Ssrc ?? 0);
        string kind = successor.Kind.Describe();
        logger.Following(kind, successor.Id.Address);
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
