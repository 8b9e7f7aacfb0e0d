using System.Text;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Rtcp;

/// <summary>
/// Talks back to the sender of one video stream: receiver reports and, where its SDP offers them, requests for
/// lost packets and for keyframes (RFC 4585). Nothing goes to any host but the one that the video comes from.
/// </summary>
internal sealed class RtcpFeedback(uint ssrc, VideoTrack? track, ReorderBuffer buffer, RtcpPeer peer)
{
    private const int GenericNack = 1;
    private const int PictureLoss = 1;
    private const int MostNackItems = 64;

    /// <summary>A keyframe is a burst, and a burst on a lossy link brings the next loss.</summary>
    private static readonly TimeSpan KeyframeInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ShortestRetry = TimeSpan.FromMilliseconds(10);

    /// <summary>RFC 3550 §6.2, unless the sender wants fewer.</summary>
    private readonly TimeSpan reportInterval = TimeSpan.FromSeconds(Math.Max(5, track?.LeastReportInterval.TotalSeconds ?? 0));

    private readonly ReceptionStatistics statistics = new();
    private readonly uint ownSsrc = (uint)Random.Shared.NextInt64();

    // RFC 7022: a random name, which tells nothing of this machine.
    private readonly byte[] name = Encoding.ASCII.GetBytes($"{Random.Shared.NextInt64():x16}");
    private UdpAddress sender;
    private (ushort Sequence, TimeSpan At)? timedRequest;
    private TimeSpan? roundTrip;
    private TimeSpan? reportAt;
    private TimeSpan? retryAt;
    private TimeSpan? keyframeRequestAt;
    private TimeSpan keyframeAllowedAt;
    private long requestedUpTo;
    private long gapsSeen;
    private bool isHeard;
    private bool hasSpoken;

    public TimeSpan? NextDeadline => Deadlines.Earlier(reportAt, Deadlines.Earlier(retryAt, keyframeRequestAt));

    /// <summary>A sender that has shown no interest in RTCP gets none.</summary>
    private UdpAddress? Destination =>
        peer.Route.RemotePort is { } port ? sender with { Port = (ushort)port }
        : peer.Reports.OfVideo is { } report ? report.From
        : track is { OffersNack: false, OffersPli: false } or null ? null
        : sender with { Port = (ushort)(track.RtcpPort == track.Port ? sender.Port : sender.Port + 1) };

    /// <summary>RFC 4588 §6.3: not before the answer to the last request is overdue.</summary>
    private TimeSpan RetryInterval =>
        new(Math.Max(Math.Max(ShortestRetry.Ticks, buffer.Latency.Ticks / 3), (roundTrip?.Ticks ?? 0) * 5 / 4));

    /// <summary>A packet has gone into the buffer.</summary>
    public void OnPacket(in RtpHeader header, UdpAddress source, TimeSpan now)
    {
        sender = source;
        statistics.Add(header, now);
        reportAt ??= now + (Randomized(reportInterval) / 2);
        isHeard = true;
        if (track is { OffersNack: true } && buffer.NextDeadline is not null && buffer.Highest > requestedUpTo + 1)
        {
            long first = Math.Max(buffer.Next, requestedUpTo + 1);
            timedRequest = timedRequest is { } timed && now - timed.At < buffer.Latency ? timed : ((ushort)first, now);
            RequestPackets(first, now);
        }

        requestedUpTo = buffer.Highest;
        AdvanceTo(now);
    }

    /// <summary>Times the round trip. The answer may be to a repeated request, so a rise is believed slowly.</summary>
    public void OnRetransmission(ushort sequence, TimeSpan now)
    {
        if (timedRequest is { } timed && timed.Sequence == sequence)
        {
            TimeSpan taken = now - timed.At;
            (roundTrip, timedRequest) = (taken > roundTrip ? roundTrip + ((taken - roundTrip) / 8) : taken, null);
        }
    }

    public void RequestKeyframe(TimeSpan now) =>
        keyframeRequestAt ??= track is { OffersPli: true } ? (now > keyframeAllowedAt ? now : keyframeAllowedAt) : null;

    public void AdvanceTo(TimeSpan now)
    {
        if (buffer.GapsGivenUp != gapsSeen)
        {
            gapsSeen = buffer.GapsGivenUp;
            RequestKeyframe(now);
        }

        // The timer of a gap that has closed must not repeat the request for the next one early.
        retryAt = buffer.NextDeadline is null ? null : retryAt;
        if (retryAt <= now)
        {
            retryAt = null;
            RequestPackets(buffer.Next, now);
        }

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

    /// <summary>RFC 4585 §6.2.1: each item names a packet, and has a bit for each of the sixteen after it.</summary>
    private void RequestPackets(long from, TimeSpan now)
    {
        Span<uint> words = stackalloc uint[1 + MostNackItems];
        words[0] = ssrc;
        int count = 1;
        for (long sequence = from; sequence < buffer.Highest && count < words.Length; sequence++)
        {
            if (buffer.Awaits((ushort)sequence))
            {
                words[count] = (uint)sequence << 16;
                for (int bit = 0; bit < 16; bit++)
                {
                    words[count] |= buffer.Awaits((ushort)++sequence) ? 1u << bit : 0;
                }

                count++;
            }
        }

        if (count > 1)
        {
            retryAt ??= now + RetryInterval;
            Send(now, (RtcpType.TransportFeedback, GenericNack), words[..count]);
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
