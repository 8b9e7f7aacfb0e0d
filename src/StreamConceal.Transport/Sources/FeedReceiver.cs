using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>Datagrams in, access units and audio frames out: the whole receiving chain, without I/O.</summary>
internal sealed class FeedReceiver : IDatagramSink
{
    private readonly IMediaSink sink;
    private readonly InputSettings settings;
    private readonly ILogger logger;
    private readonly AccessUnitAssembler assembler;
    private readonly SenderGate gate;
    private FeedDescription? description;
    private IFeed? feed;
    private long picturesAnnounced;

    public FeedReceiver(IMediaSink sink, InputSettings settings, ReceptionCounters counters, ILogger logger)
    {
        (this.sink, this.settings, Counters, this.logger) = (sink, settings, counters, logger);
        assembler = new AccessUnitAssembler(sink, counters, logger);
        gate = new SenderGate(counters, logger);
    }

    public ReceptionCounters Counters { get; }

    public long PicturesDelivered => assembler.PicturesDelivered;

    /// <summary>When the sender being followed was last heard; null before there is one.</summary>
    public TimeSpan? LastHeard => feed is null ? null : gate.LastHeard;

    public TimeSpan? NextDeadline => Deadlines.Earlier(feed?.NextDeadline, gate.NextDeadline);

    /// <summary>Tells what an SDP says of the feed. Without it, the video is found by its content.</summary>
    public void Describe(FeedDescription feedDescription) => description = feedDescription;

    /// <exception cref="InputException">The only sender so far sends what cannot be used, such as H.265.</exception>
    public void OnDatagram(in Datagram datagram)
    {
        Advance(datagram.Time);
        Counters.PacketsReceived++;
        Counters.BytesReceived += datagram.Payload.Length;
        SenderId sender = SenderId.Of(datagram);
        if (gate.Followed?.Covers(sender) == true && feed!.Fits(datagram))
        {
            Pass(datagram);
        }
        else if (!RtpPacket.IsRtcp(datagram.Payload))
        {
            FeedKind kind = gate.Hold(sender, datagram, description?.Video).Kind;
            if (feed is null && kind != FeedKind.Unknown && !kind.IsUsable())
            {
                throw new InputException($"{datagram.Source} sends {kind.Describe()}");
            }

            FollowSuccessor(datagram.Time, isAtEnd: false);
        }

        AnnounceCatchingUp();
    }

    public void AdvanceTo(TimeSpan now)
    {
        Advance(now);
        AnnounceCatchingUp();
    }

    public void Complete()
    {
        FollowSuccessor(TimeSpan.MaxValue, isAtEnd: true);
        feed?.Complete();
        AnnounceCatchingUp();
    }

    private void Advance(TimeSpan now)
    {
        feed?.AdvanceTo(now);
        FollowSuccessor(now, isAtEnd: false);
    }

    private void Pass(in Datagram datagram)
    {
        gate.Hear(datagram.Time);
        feed!.OnDatagram(datagram);
    }

    private void FollowSuccessor(TimeSpan now, bool isAtEnd)
    {
        if (gate.TakeSuccessor(now, isAtEnd) is not { } successor)
        {
            return;
        }

        feed?.Complete();
        feed = CreateFeed(successor);
        string kind = successor.Kind.Describe();
        logger.Following(kind, successor.Id.Address);
        for (DatagramQueue held = successor.Held; held.Count > 0; held.RemoveFirst())
        {
            feed.AdvanceTo(held.First.Time);
            if (feed.Fits(held.First))
            {
                Pass(held.First);
            }
        }
    }

    private IFeed CreateFeed(Candidate sender)
    {
        if (sender.Kind != FeedKind.RtpH264)
        {
            assembler.Restart(VideoCarrier.AnnexB);
            return new BareFeed(new AnnexBReader(assembler));
        }

        assembler.Restart(VideoCarrier.Rtp);
        foreach (byte[] parameterSet in description?.Video.ParameterSets ?? [])
        {
            assembler.AppendUnit(parameterSet, sender.FirstHeard);
        }

        return new RtpFeed(new H264Depacketizer(assembler, sender.PayloadType, Counters), settings.Latency, Counters);
    }

    private void AnnounceCatchingUp()
    {
        if (picturesAnnounced != assembler.PicturesDelivered)
        {
            picturesAnnounced = assembler.PicturesDelivered;
            sink.OnCaughtUp();
        }
    }
}
