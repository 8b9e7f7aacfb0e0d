using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Rtp;

/// <summary>
/// FEC rebuilds a packet as soon as it can, often before the packet itself comes. So one counts as recovered only when the wait
/// for it would have ended.
/// </summary>
internal sealed class RebuiltPackets(ReceptionCounters counters)
{
    private readonly Queue<(long Sequence, TimeSpan Due)> inOrder = new();
    private readonly HashSet<long> missing = [];

    public void Add(long sequence, TimeSpan due)
    {
        inOrder.Enqueue((sequence, due));
        missing.Add(sequence);
    }

    /// <summary>The packet itself has come. Returns whether it was in time, after being rebuilt.</summary>
    public bool Remove(long sequence) => missing.Remove(sequence);

    public void AdvanceTo(TimeSpan now)
    {
        while (inOrder.TryPeek(out var oldest) && (oldest.Due <= now || inOrder.Count > PacketRing.Capacity))
        {
            counters.PacketsRecoveredByFec += missing.Remove(inOrder.Dequeue().Sequence) ? 1 : 0;
        }
    }
}
