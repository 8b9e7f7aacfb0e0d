using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Pipeline.Repair.Presentation;

/// <summary>
/// Turns decoding order into display order. Timestamps decide it, since they survive the loss of an IDR and order
/// counts do not. Order counts take over where timestamps are absent, or turn out to be decoding times.
/// </summary>
internal sealed class DisplayQueue<TPicture>
    where TPicture : PictureRecord
{
    private readonly List<TPicture> waiting = [];

    /// <summary>The times that are yet to be used, in the order in which they came.</summary>
    private readonly List<long> times = [];
    private bool timestampsMislead;

    public int Count => waiting.Count;

    /// <summary>Whether a frame waits that was received before this unit.</summary>
    public bool HoldsUnitBefore(long index)
    {
        foreach (TPicture picture in waiting)
        {
            if (!picture.IsStandIn && picture.Facts.UnitIndex < index)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Adds a frame. If it and another claim one slot, the stand-in among them is returned instead of queued.</summary>
    public TPicture? Add(TPicture picture, bool followsLoss, in FrameTiming timing)
    {
        TPicture? displaced = null;
        foreach (TPicture other in waiting)
        {
            if (timing is { IsGiven: true, IsUneven: false }
                && 2 * Math.Abs(other.Timestamp - picture.Timestamp) < timing.Interval)
            {
                displaced = picture.IsStandIn ? picture : other.IsStandIn ? other : displaced;
            }
        }

        if (!followsLoss && picture.Facts.Type == 'B' && waiting is [.., { IsStandIn: false } last]
            && last.Epoch == picture.Epoch && picture.Order < last.Order)
        {
            timestampsMislead = picture.Timestamp >= last.Timestamp;
        }

        waiting.Add(picture);
        times.Add(picture.Timestamp);
        if (displaced is not null)
        {
            times.RemoveAt(waiting.IndexOf(displaced));
            waiting.Remove(displaced);
        }

        return displaced;
    }

    /// <summary>The frame to show next, among those that can no longer be overtaken.</summary>
    public TPicture? Peek(int reorderDepth, in FrameTiming timing)
    {
        if (waiting.Count <= reorderDepth)
        {
            return null;
        }

        // Later arrivals wait behind a frame that is held for concealment; they were not there when its turn came.
        TPicture first = waiting[0];
        for (int i = 1; i <= reorderDepth; i++)
        {
            bool precedes = timing.IsGiven && !timestampsMislead
                ? waiting[i].Timestamp < first.Timestamp
                : (waiting[i].Epoch, waiting[i].Order).CompareTo((first.Epoch, first.Order)) < 0;
            first = precedes ? waiting[i] : first;
        }

        return first;
    }

    /// <summary>Removes the frame that <see cref="Peek"/> gave, and returns the time of its slot.</summary>
    public long Take(TPicture picture)
    {
        // Decoding times are the right times in the wrong order, so the earliest goes with this frame.
        int place = waiting.IndexOf(picture);
        int slot = timestampsMislead && times[0] < times[place] ? 0 : place;
        long time = times[slot];
        times.RemoveAt(slot);
        waiting.RemoveAt(place);
        return time;
    }

    public void CopyFrom(DisplayQueue<TPicture> other)
    {
        waiting.Clear();
        waiting.AddRange(other.waiting);
        times.Clear();
        times.AddRange(other.times);
        timestampsMislead = other.timestampsMislead;
    }
}
