using StreamConceal.Pipeline.Repair.Pictures;

namespace StreamConceal.Pipeline.Repair.Display;

/// <summary>
/// Turns decoding order into display order. Timestamps decide it, since they survive the loss of an IDR and order
/// counts do not. Order counts take over where timestamps are absent, or turn out to be decoding times.
/// </summary>
internal sealed class DisplayQueue(FrameClock clock)
{
    private readonly List<TrackedPicture> waiting = [];
    private bool timestampsMislead;

    public int Count => waiting.Count;

    /// <summary>
    /// Adds a frame. If it and another claim one slot, the placeholder among them is returned instead of queued.
    /// </summary>
    public TrackedPicture? Add(TrackedPicture picture, bool followsLoss)
    {
        TrackedPicture? displaced = null;
        foreach (TrackedPicture other in waiting)
        {
            if (clock.IsGiven && 2 * Math.Abs(other.Timestamp - picture.Timestamp) < clock.Interval)
            {
                displaced = picture.IsPlaceholder ? picture : other.IsPlaceholder ? other : displaced;
            }
        }

        if (!followsLoss && picture.Facts.Type == 'B' && waiting.Count > 0 && waiting[^1] is { IsPlaceholder: false } last
            && last.Epoch == picture.Epoch && picture.Decoded.Order < last.Decoded.Order)
        {
            timestampsMislead = picture.Timestamp >= last.Timestamp;
        }

        waiting.Add(picture);
        if (displaced is not null)
        {
            waiting.Remove(displaced);
        }

        return displaced;
    }

    /// <summary>The frame to show next, among those that can no longer be overtaken.</summary>
    public TrackedPicture? Peek(int reorderDepth)
    {
        if (waiting.Count <= reorderDepth)
        {
            return null;
        }

        // Later arrivals wait behind a frame that is held for repair; they were not there when its turn came.
        TrackedPicture first = waiting[0];
        for (int i = 1; i <= reorderDepth; i++)
        {
            first = Precedes(waiting[i], first) ? waiting[i] : first;
        }

        return first;
    }

    /// <summary>Removes the frame that <see cref="Peek"/> gave.</summary>
    public void Take(TrackedPicture picture)
    {
        // Decoding times are the right times in the wrong order, so the earliest goes with this frame.
        if (timestampsMislead && waiting[0] is var earliest && earliest.Timestamp < picture.Timestamp)
        {
            long timestamp = earliest.Timestamp;
            for (int i = 0; waiting[i] != picture; i++)
            {
                waiting[i].Facts = waiting[i].Facts with { Timestamp = waiting[i + 1].Timestamp };
            }

            picture.Facts = picture.Facts with { Timestamp = timestamp };
        }

        waiting.Remove(picture);
    }

    private bool Precedes(TrackedPicture a, TrackedPicture b) => clock.IsGiven && !timestampsMislead
        ? a.Timestamp < b.Timestamp
        : (a.Epoch, a.Decoded.Order).CompareTo((b.Epoch, b.Decoded.Order)) < 0;
}
