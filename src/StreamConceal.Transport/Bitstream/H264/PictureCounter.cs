namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>
/// Learns how an encoder numbers its pictures, and measures a gap by those numbers where timestamps are too uneven to.
/// </summary>
internal struct PictureCounter
{
    /// <summary>Even with uneven times, frames seldom come this many times faster than usual.</summary>
    private const int FastestPace = 3;

    /// <summary>The first pictures may all lie a whole group of B-frames apart.</summary>
    private const int StepsToLearnFrom = 4;

    private int commonStep;
    private int stepsSeen;
    private int referencesSinceIdr;
    private int referencesBetweenIdrs;

    /// <summary>The step of the order count from frame to frame: 2 with most encoders, 1 with VAAPI and Apple's.</summary>
    public readonly int OrderStep => commonStep == 1 || (commonStep > 0 && stepsSeen >= StepsToLearnFrom) ? commonStep : 2;

    /// <summary>Of the received picture that is shown last.</summary>
    public (long Timestamp, int OrderLsb) Newest { get; private set; }

    /// <summary>Learns from the distance between the order counts of two frames.</summary>
    public void NoteStep(int order)
    {
        stepsSeen = Math.Min(stepsSeen + 1, StepsToLearnFrom);
        for (order = Math.Abs(order); order != 0;)
        {
            (commonStep, order) = (order, commonStep % order);
        }
    }

    public void NoteReceived(in SliceHeader header, long timestamp, bool resetsNumbers)
    {
        referencesBetweenIdrs = header.IsIdr ? referencesSinceIdr : referencesBetweenIdrs;
        NoteReference(header);
        if (header.IsIdr || resetsNumbers || timestamp >= Newest.Timestamp)
        {
            Newest = (timestamp, resetsNumbers ? 0 : header.OrderLsb);
        }
    }

    public void NoteReference(in SliceHeader header) =>
        referencesSinceIdr = header.IsIdr ? 1 : Math.Min(int.MaxValue - 1, referencesSinceIdr) + (header.IsReference ? 1 : 0);

    /// <summary>How many frames after <see cref="Newest"/> a picture with order type 0 is shown.</summary>
    public readonly int SlotByOrder(in SliceHeader header) => header.OrderSince(Newest.OrderLsb) / OrderStep;

    /// <summary>Whether a lost IDR explains the picture after a gap better than its numbers running on.</summary>
    /// <param name="header">Of that picture.</param>
    /// <param name="elapsed">The time since <see cref="Newest"/>, in usual frame intervals.</param>
    /// <param name="skipped">How many values of frame_num are missing before it.</param>
    /// <param name="limit">How many pictures can have been lost.</param>
    public readonly bool FollowsLostIdr(in SliceHeader header, double elapsed, int skipped, int limit)
    {
        if (header.FrameNumber == 0 || header.FrameNumber > limit || elapsed <= 0)
        {
            return false;
        }

        double most = (FastestPace * elapsed) + 1;
        if (header.Sequence.OrderType == 0)
        {
            return skipped > limit || SlotByOrder(header) <= 0 || SlotByOrder(header) > most;
        }

        int withIdr = header.FrameNumber + Math.Max(0, referencesBetweenIdrs - referencesSinceIdr);
        bool fitsTimeBetter = withIdr <= limit && Math.Abs(withIdr + 1 - elapsed) < Math.Abs(skipped + 1 - elapsed);
        return skipped > limit || (header.FrameNumber < skipped && skipped >= most)
            || (fitsTimeBetter && (withIdr < skipped || referencesBetweenIdrs >= referencesSinceIdr));
    }
}
