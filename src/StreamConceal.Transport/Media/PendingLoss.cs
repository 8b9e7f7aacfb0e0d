namespace StreamConceal.Transport.Media;

/// <summary>The losses that no picture has taken yet.</summary>
internal struct PendingLoss
{
    /// <summary>Leaves room for the sums that are made of these counts.</summary>
    private const int Most = int.MaxValue / 4;

    private int packets;
    private int pictures;
    private bool liesWithinStamp;

    public readonly bool IsEmpty => packets == 0;

    /// <param name="lostPackets">How many are missing.</param>
    /// <param name="picturesAtMost">How many pictures they can have touched; zero if both sides are of one picture.</param>
    /// <param name="tookTail">Whether one of those is the picture before the gap.</param>
    public void Add(int lostPackets, int picturesAtMost, bool tookTail)
    {
        packets = (int)Math.Min((long)packets + lostPackets, Most);
        pictures = Math.Min(pictures + Math.Max(0, picturesAtMost - (tookTail ? 1 : 0)), Most);
        liesWithinStamp |= picturesAtMost == 0;
    }

    /// <summary>The sender's timestamp has changed.</summary>
    public void NoteStamp() => liesWithinStamp = false;

    /// <summary>How many pictures can have vanished before the one that opens now, whose head may be among the losses.</summary>
    public readonly int PicturesBefore(bool headIsLost) => Math.Max(0, pictures - (headIsLost && !liesWithinStamp ? 1 : 0));

    /// <summary>Hands the losses to a picture, and gives its new count of lost packets.</summary>
    public int AddTo(int packetsLost)
    {
        int sum = Math.Min(packetsLost + packets, Most);
        (packets, pictures) = (0, 0);
        return sum;
    }
}
