namespace StreamConceal.Impairment;

/// <summary>
/// What an <see cref="Impairer"/> has done. Its thread writes these; any thread may read. RTCP is counted apart.
/// </summary>
internal sealed class ImpairmentCounters
{
    private readonly long[] lostBy = new long[Enum.GetValues<LossCause>().Length];
    private long leadingLosses;
    private long currentRun;

    public long Packets { get; private set; }

    public long Bytes { get; private set; }

    public long Lost { get; private set; }

    /// <summary>Runs of consecutive losses.</summary>
    public long Runs { get; private set; }

    public long LongestRun { get; private set; }

    /// <summary>Lost before the first or after the last packet that got through, where no receiver can see a gap.</summary>
    public long LostAtEdges => leadingLosses + currentRun;

    public long Duplicated { get; set; }

    public long Corrupted { get; set; }

    /// <summary>Delivered before a packet that was sent earlier.</summary>
    public long Reordered { get; set; }

    public long Late { get; set; }

    public long RtcpPackets { get; set; }

    public double LostShare => (double)Lost / Math.Max(1, Packets);

    public double MeanRun => (double)Lost / Math.Max(1, Runs);

    public long LostBy(LossCause cause) => lostBy[(int)cause];

    /// <summary>Counts a packet, with the cause of its loss if it was lost.</summary>
    public void Count(int bytes, LossCause? loss)
    {
        if (loss is { } cause)
        {
            lostBy[(int)cause]++;
            Lost++;
            Runs += currentRun == 0 ? 1 : 0;
            LongestRun = Math.Max(LongestRun, ++currentRun);
        }
        else
        {
            leadingLosses += currentRun == Packets ? currentRun : 0;
            currentRun = 0;
        }

        Packets++;
        Bytes += bytes;
    }
}
