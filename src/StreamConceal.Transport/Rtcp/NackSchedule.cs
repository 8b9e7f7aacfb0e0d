using System.Runtime.InteropServices;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtp;

namespace StreamConceal.Transport.Rtcp;

/// <summary>Decides when to ask for each missing packet: at once, and again for as long as an answer can be of use.</summary>
internal sealed class NackSchedule(ReorderBuffer buffer, TimeSpan repairWindow)
{
    private const int MostRequests = 1024;

    private static readonly TimeSpan ShortestRetry = TimeSpan.FromMilliseconds(10);

    private readonly List<Request> requests = [];
    private long highest;

    public TimeSpan? NextDeadline { get; private set; }

    /// <summary>Null until the sender has answered.</summary>
    public TimeSpan? RoundTrip { get; private set; }

    /// <summary>How many packets were asked for in vain.</summary>
    public long Unanswered { get; private set; }

    /// <summary>Looks for a new gap in the buffer.</summary>
    public void OnPacket(TimeSpan now)
    {
        for (long sequence = Math.Max(buffer.Next, highest + 1); sequence < buffer.Highest; sequence++)
        {
            if (requests.Count < MostRequests && buffer.Awaits((ushort)sequence))
            {
                requests.Add(new Request(sequence, now) { DueAt = now });
                NextDeadline = now;
            }
        }

        highest = buffer.Highest;
    }

    /// <summary>Times the round trip. The answer may be to a repeated request, so a rise is believed slowly.</summary>
    public void OnRetransmission(ushort sequence, TimeSpan now)
    {
        for (int i = 0; i < requests.Count; i++)
        {
            if ((ushort)requests[i].Sequence == sequence)
            {
                TimeSpan taken = now - requests[i].NoticedAt;
                RoundTrip = taken > RoundTrip ? RoundTrip + ((taken - RoundTrip) / 8) : taken;
                requests.RemoveAt(i);
                return;
            }
        }
    }

    /// <summary>
    /// Writes the items that are due, and gives their count. Each names a packet, and has a bit for each of the sixteen
    /// after it (RFC 4585 §6.2.1).
    /// </summary>
    public int TakeDue(TimeSpan now, Span<uint> items)
    {
        (int count, int kept, long first) = (0, 0, 0);
        NextDeadline = null;
        foreach (ref Request request in CollectionsMarshal.AsSpan(requests))
        {
            if (!buffer.Awaits((ushort)request.Sequence))
            {
                Unanswered += buffer.HasSeen(request.Sequence) ? 0 : 1;
                continue;
            }

            bool sharesItem = count > 0 && request.Sequence - first is > 0 and <= 16;
            if (request.DueAt <= now && (sharesItem || count < items.Length))
            {
                TimeSpan lastUseful = request.NoticedAt + buffer.Latency + repairWindow - (RoundTrip ?? TimeSpan.Zero);
                if (request.Count == 0 || now <= lastUseful)
                {
                    (first, count) = sharesItem ? (first, count) : (request.Sequence, count + 1);
                    items[count - 1] = sharesItem
                        ? items[count - 1] | (1u << (int)(request.Sequence - first - 1))
                        : (uint)first << 16;
                }

                request.DueAt = now + RetryInterval(request.Count++);
            }

            NextDeadline = Deadlines.Earlier(NextDeadline, request.DueAt);
            CollectionsMarshal.AsSpan(requests)[kept++] = request;
        }

        requests.RemoveRange(kept, requests.Count - kept);
        return count;
    }

    /// <summary>RFC 4588 §6.3: not before the answer is overdue. Until one has come, the interval doubles.</summary>
    private TimeSpan RetryInterval(int retries)
    {
        long least = Math.Max(ShortestRetry.Ticks, buffer.Latency.Ticks / 3);
        return new TimeSpan(RoundTrip is { } known ? Math.Max(least, known.Ticks * 5 / 4) : least << Math.Min(retries, 8));
    }

    private record struct Request(long Sequence, TimeSpan NoticedAt)
    {
        public TimeSpan DueAt { get; set; }

        public int Count { get; set; }
    }
}
