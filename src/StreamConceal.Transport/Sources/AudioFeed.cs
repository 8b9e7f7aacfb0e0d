using StreamConceal.Transport.Audio;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>The RTP audio beside a video. Like the video, it changes to a new sender only after a silence.</summary>
internal sealed class AudioFeed(AudioTrack track, AudioOutlet outlet, MediaClock clock, SenderReports reports, TimeSpan latency)
    : IDatagramSink
{
    private static readonly TimeSpan SilenceForSuccessor = TimeSpan.FromSeconds(0.5);

    /// <summary>The counters that users see are of the video.</summary>
    private readonly ReceptionCounters uncounted = new();
    private RtpFeed? feed;
    private SenderId sender;
    private TimeSpan lastHeard;

    public TimeSpan? NextDeadline => feed?.NextDeadline;

    public void OnDatagram(in Datagram datagram)
    {
        if (feed is null || SenderId.Of(datagram) != sender || !feed.Fits(datagram))
        {
            if (feed is not null && datagram.Time - lastHeard < SilenceForSuccessor)
            {
                return;
            }

            feed?.Complete();
            var depacketizer = new AudioDepacketizer(track, new AudioClock(track.ClockRate, clock, reports), outlet);
            (feed, sender) = (new RtpFeed(new ReorderBuffer(depacketizer, latency, uncounted)), SenderId.Of(datagram));
        }

        lastHeard = datagram.Time;
        feed.OnDatagram(datagram);
    }

    public void AdvanceTo(TimeSpan now) => feed?.AdvanceTo(now);

    public void Complete() => feed?.Complete();
}
