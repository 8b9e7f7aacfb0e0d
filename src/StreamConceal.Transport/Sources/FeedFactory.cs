using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegPs;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>Puts together the stages between a sender's datagrams and the assembler, by what it sends.</summary>
internal sealed class FeedFactory(
    AccessUnitAssembler assembler, AudioOutlet outlet, InputSettings settings, ReceptionCounters counters, ILogger logger)
{
    public IFeed Create(Candidate sender, VideoTrack? described, RtcpPeer? peer)
    {
        return sender.Kind switch
        {
            FeedKind.AnnexB => new BareFeed(StartAnnexB(sender), counters),
            FeedKind.MpegTs => new BareFeed(StartMpegTs(sender, CountAsDatagrams), counters),
            FeedKind.RtpMpegTs => InRtp(StartMpegTs(sender, onLoss: null)),
            FeedKind.MpegPs => new BareFeed(StartMpegPs(sender), counters),
            FeedKind.RtpMpegPs => InRtp(StartMpegPs(sender)),
            _ => InRtp(StartVideo(sender, described)),
        };

        RtpFeed InRtp(IDepacketizer depacketizer)
        {
            if (settings.RepairWindow > TimeSpan.Zero && depacketizer is IVideoDepacketizer video)
            {
                TimeSpan longestWait = settings.LatencyBounds?.Most ?? settings.Latency;
                depacketizer = new PacketJournal(video, assembler, longestWait + settings.RepairWindow);
            }

            // A packet can be asked for only once its loss shows, and then it needs the whole wait.
            SenderPace? pace = described is { OffersNack: true } ? null : new();
            var buffer = new ReorderBuffer(depacketizer, settings.Latency, counters, pace)
            {
                Adaptive = settings.LatencyBounds is var (least, most)
                    ? new AdaptiveLatency(settings.Latency, least, most)
                    : null,
            };
            return new RtpFeed(
                buffer, peer is null
                    ? null
                    : new RtcpFeedback(sender.Id.Ssrc ?? 0, described, buffer, peer, settings.RepairWindow));
        }
    }

    private AnnexBReader StartAnnexB(Candidate sender)
    {
        assembler.Restart(VideoCarrier.AnnexB);
        assembler.SetCodec(sender.Codec);
        return new AnnexBReader(assembler);
    }

    private TsDemuxer StartMpegTs(Candidate sender, Action<int>? onLoss)
    {
        assembler.Restart(VideoCarrier.MpegTs);
        return new TsDemuxer(assembler, outlet, settings.Stream, logger, settings.SideTracks)
        {
            Name = $"The feed from {sender.Id.Address}",
            OnLoss = onLoss,
        };
    }

    private PsDemuxer StartMpegPs(Candidate sender)
    {
        assembler.Restart(VideoCarrier.MpegTs);
        return new PsDemuxer(assembler, outlet, logger, settings.LateParameterSets?.Codec)
        {
            Name = $"The feed from {sender.Id.Address}",
        };
    }

    private NalDepacketizer StartVideo(Candidate sender, VideoTrack? described)
    {
        assembler.Restart(VideoCarrier.Rtp);
        assembler.SetCodec(sender.Codec);
        foreach (byte[] parameterSet in described?.Codec == sender.Codec ? described.ParameterSets : [])
        {
            assembler.AppendUnit(parameterSet, sender.FirstHeard);
        }

        return new NalDepacketizer(assembler, sender.PayloadType);
    }

    /// <summary>The packets received are datagrams, so those lost must be too.</summary>
    private void CountAsDatagrams(int transportPackets) =>
        counters.PacketsLost += ((transportPackets - 1) / TsDemuxer.PacketsPerDatagram) + 1;
}
