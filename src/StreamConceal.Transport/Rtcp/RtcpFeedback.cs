using System.Text;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Rtcp;

/// <summary>
/// Talks back to the sender of one video stream: receiver reports and, where its SDP offers them, requests for
/// lost packets and for keyframes (RFC 4585). Nothing goes to any host but the one that the video comes from.
/// </summary>
internal sealed class RtcpFeedback(uint ssrc, VideoTrack? track, ReorderBuffer buffer, RtcpPeer peer, TimeSpan repairWindow)
{
    private const int GenericNack = 1;
    private const int PictureLoss = 1;
    private const int MostNackItems = 64;

    /// <summary>A keyframe is a burst, and a burst on a lossy link brings the next loss.</summary>
    private static readonly TimeSpan KeyframeInterval = TimeSpan.FromSeconds(1);

    /// <summary>RFC 3550 §6.2, unless the sender wants fewer.</summary>
    private readonly TimeSpan reportInterval = TimeSpan.FromSeconds(Math.Max(5, track?.LeastReportInterval.TotalSeconds ?? 0));

    private readonly ReceptionStatistics statistics = new();
    private readonly NackSchedule nacks = new(buffer, repairWindow);
    private readonly uint ownSsrc = (uint)Random.Shared.NextInt64();

    // RFC 7022: a random name, which tells nothing of this machine.
    private readonly byte[] name = Encoding.ASCII.GetBytes($"{Random.Shared.NextInt64():x16}");
    private UdpAddress sender;
    private TimeSpan? reportAt;
    private TimeSpan? keyframeRequestAt;
    private TimeSpan keyframeAllowedAt;
    private (long Gaps, long Unanswered) seen;
    private bool isHeard;
    private bool hasSpoken;

    public TimeSpan? NextDeadline => Deadlines.Earlier(reportAt, Deadlines.Earlier(nacks.NextDeadline, keyframeRequestAt));

    /// <summary>A sender that has shown no interest in RTCP gets none.</summary>
    private UdpAddress? Destination =>
        peer.Route.RemotePort is { } port ? sender with { Port = (ushort)port }
        : peer.Reports.OfVideo is { } report ? report.From
        : track is { OffersNack: false, OffersPli: false } or null ? null
        : sender with { Port = (ushort)(track.RtcpPort == track.Port ? sender.Port : sender.Port + 1) };

    /// <summary>A packet has gone into the buffer.</summary>
    public void OnPacket(in RtpHeader header, UdpAddress source, TimeSpan now)
    {
        sender = source;
        statistics.Add(header, now);
        reportAt ??= now + (Randomized(reportInterval) / 2);
        isHeard = true;
        if (track is { OffersNack: true })
        {
            nacks.OnPacket(now);
        }

        AdvanceTo(now);
    }

    public void OnRetransmission(ushort sequence, TimeSpan now) => nacks.OnRetransmission(sequence, now);

    public void RequestKeyframe(TimeSpan now) =>
        keyframeRequestAt ??= track is { OffersPli: true } ? (now > keyframeAllowedAt ? now : keyframeAllowedAt) : null;

    public void AdvanceTo(TimeSpan now)
    {
        while (nacks.NextDeadline <= now)
        {
            RequestPackets(now);
        }

        // While a retransmission may still mend the picture, a keyframe would be wasted.
        bool mayBeMended = repairWindow > TimeSpan.Zero && nacks.RoundTrip is not null;
        if (mayBeMended ? nacks.Unanswered != seen.Unanswered : buffer.GapsGivenUp != seen.Gaps)
        {
            RequestKeyframe(now);
        }

        seen = (buffer.GapsGivenUp, nacks.Unanswered);
        if (keyframeRequestAt <= now)
        {
            (keyframeRequestAt, keyframeAllowedAt) = (null, now + KeyframeInterval);
            Send(now, (RtcpType.PayloadFeedback, PictureLoss), [ssrc]);
        }

        if (reportAt <= now)
        {
            // §6.3.5: reports to a sender that has gone silent end.
            (reportAt, isHeard) = (isHeard ? now + Randomized(reportInterval) : null, false);
            Send(now, extra: null, []);
        }
    }

    /// <summary>RFC 3550 §6.3.7: only one who has spoken says goodbye.</summary>
    public void SayGoodbye(TimeSpan now)
    {
        if (hasSpoken)
        {
            Send(now, (RtcpType.Goodbye, 1), []);
        }
    }

    private static TimeSpan Randomized(TimeSpan interval) => interval * (0.5 + Random.Shared.NextDouble());

    private void RequestPackets(TimeSpan now)
    {
        Span<uint> words = stackalloc uint[1 + MostNackItems];
        words[0] = ssrc;
        if (nacks.TakeDue(now, words[1..]) is var items and > 0)
        {
            Send(now, (RtcpType.TransportFeedback, GenericNack), words[..(1 + items)]);
        }
    }

    private void Send(TimeSpan now, (RtcpType Type, int Count)? extra, ReadOnlySpan<uint> words)
    {
        // RFC 4588 §5.3: a sender that has said goodbye is asked for nothing more.
        bool isRequest = extra?.Type is RtcpType.TransportFeedback or RtcpType.PayloadFeedback;
        if (Destination is not { } destination || (isRequest && peer.HasLeft()))
        {
            return;
        }

        var writer = new RtcpWriter(stackalloc byte[128 + (sizeof(uint) * MostNackItems)], ownSsrc);
        writer.Begin(RtcpType.ReceiverReport, count: 1);
        statistics.WriteBlock(ref writer, ssrc, peer.Reports.OfVideo, now);
        writer.AddName(name);
        if (extra is var (type, count))
        {
            writer.Begin(type, count);
            foreach (uint word in words)
            {
                writer.Add(word);
            }
        }

        hasSpoken = true;
        peer.Route.Send(writer.Written, destination);
    }
}
