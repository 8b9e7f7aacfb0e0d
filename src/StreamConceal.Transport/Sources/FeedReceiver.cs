using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Recovery;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>Datagrams in, access units and audio frames out: the whole receiving chain, without I/O.</summary>
internal sealed class FeedReceiver : IDatagramSink
{
    /// <summary>Longer than most keyframe intervals.</summary>
    private const int PicturesBeforeHint = 150;

    /// <summary>Longer than any pause between the packets of one picture.</summary>
    private static readonly TimeSpan SilenceAfterPicture = TimeSpan.FromMilliseconds(100);

    private readonly InputSettings settings;
    private readonly ILogger logger;
    private readonly AccessUnitAssembler assembler;
    private readonly AudioOutlet outlet;
    private ReceptionContext context;
    private Demultiplexer demultiplexer;
    private IDatagramSink chain;
    private bool hasHinted;
    private long? packetsAtStop;

    public FeedReceiver(IMediaSink sink, InputSettings settings, ReceptionCounters counters, ILogger logger)
    {
        (this.settings, this.logger) = (settings, logger);
        assembler = new AccessUnitAssembler(sink, counters, logger) { LateParameterSets = settings.LateParameterSets };
        outlet = new AudioOutlet(sink);
        context = new ReceptionContext(Description: null, counters, logger);
        (chain, demultiplexer) = Connect(route: null);
    }

    public ReceptionCounters Counters => context.Counters;

    public long PicturesDelivered => assembler.PicturesDelivered;

    /// <summary>The sender being followed has said goodbye in RTCP.</summary>
    public bool SenderHasLeft => demultiplexer.SenderHasLeft;

    public TimeSpan? NextDeadline => chain.NextDeadline;

    /// <summary>
    /// Starts a session, with what an SDP says of it and the way back for RTCP. Time goes on from the last one.
    /// </summary>
    public void Begin(FeedDescription? description, IRtcpRoute? route = null)
    {
        Complete();
        foreach ((string track, string reason) in description?.LeftOut.Except(context.Description?.LeftOut ?? []) ?? [])
        {
            logger.TrackLeftOut(track, reason);
        }

        context = new ReceptionContext(description, Counters, logger);
        (chain, demultiplexer) = Connect(route);
    }

    /// <exception cref="InputException">The only sender so far sends what cannot be used.</exception>
    public void OnDatagram(in Datagram datagram)
    {
        chain.OnDatagram(datagram);
        CatchUp(PicturesBeforeHint);
    }

    public void AdvanceTo(TimeSpan now)
    {
        chain.AdvanceTo(now);
        CatchUp(PicturesBeforeHint);
    }

    /// <summary>
    /// Comes before <see cref="Complete"/> when a live input is stopped, once all that has arrived is in. If the sender
    /// turns out to go on, the picture that it is in the middle of is left out instead of being concealed.
    /// </summary>
    public void Stop(Action poll, Func<TimeSpan> now)
    {
        packetsAtStop = Counters.PacketsReceived;
        TimeSpan until = now() + SilenceAfterPicture;
        while (packetsAtStop > 0 && Counters.PacketsReceived == packetsAtStop && now() < until)
        {
            poll();
        }
    }

    public void Complete()
    {
        assembler.IsStopping = Counters.PacketsReceived > packetsAtStop;
        chain.Complete();
        CatchUp(picturesBeforeHint: 1);
    }

    /// <summary>Builds the chain from its end, so a packet takes the steps from the bottom up.</summary>
    private (IDatagramSink Chain, Demultiplexer End) Connect(IRtcpRoute? route)
    {
        SrtpDecryptor? srtp = SrtpDecryptor.For(context.Description, settings.SrtpKey);
        route = srtp is null || route is null ? route : new SrtcpRoute(srtp.Key, route);
        Demultiplexer end = new(context, settings, assembler, outlet, route);
        IDatagramSink steps = new FecStep(context, end);
        steps = new RedStep(context, FeedProbe.OpensStream, steps);
        steps = new RetransmissionStep(context, steps);
        steps = context.Description is { IsRist: true } && route is not null ? new RistStep(context, route, steps) : steps;
        steps = srtp is null ? steps : new SrtpStep(context, srtp, steps);
        steps = settings.SecondPathAt is { } at
            ? new SecondPathStep(context, at, settings.Latency, settings.RepairWindow, steps)
            : steps;
        steps = new SourceFilter(settings, Counters, steps);
        return (steps, end);
    }

    private void CatchUp(int picturesBeforeHint)
    {
        if (!assembler.HasSequenceSet && !hasHinted && PicturesDelivered >= picturesBeforeHint)
        {
            hasHinted = true;
            logger.NoParameterSets();
        }

        assembler.AnnounceCatchingUp();
    }

    private sealed class SourceFilter(InputSettings settings, ReceptionCounters counters, IDatagramSink next)
        : DatagramFilter(next)
    {
        protected override bool Passes(in Datagram datagram)
        {
            bool isAllowed = settings.Allows(datagram.Source);
            counters.PacketsForeign += isAllowed ? 0 : 1;
            return isAllowed;
        }
    }
}
