using StreamConceal.Codecs.Native;

namespace StreamConceal.Cli;

/// <summary>
/// Gives back the memory that a passing event has left behind: a huge picture, a flood, a stream that was stopped.
/// A running stream allocates nothing, so the collector would never start by itself.
/// </summary>
internal sealed class MemoryTrimmer
{
    /// <summary>Less growth than this is not worth stopping the streams for, although that takes only milliseconds.</summary>
    private const long Growth = 8 << 20;

    /// <summary>The first collection maps 4 MB of the collector's code and tables, more than a smaller heap gives back.</summary>
    private const long LeastCollected = 8 << 20;

    /// <summary>Ten minutes.</summary>
    private const int MostLooksBetweenTrims = 300;

    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(2);

    private long? lowest;
    private int pause = MostLooksBetweenTrims;
    private int looks;

    /// <summary>Watches the process for the rest of its life.</summary>
    public static void Start()
    {
        NativeHeap.LimitSpare();
        new Thread(new MemoryTrimmer().Watch) { Name = "memory", IsBackground = true }.Start();
    }

    /// <summary>Whether to trim at this look. The cause of a growth may last, so trims follow it at doubling pauses.</summary>
    public bool IsDue(long residentBytes)
    {
        lowest = Math.Min(lowest ?? residentBytes, residentBytes);
        bool hasGrown = residentBytes - lowest > Growth;
        if (!hasGrown && ++looks < pause)
        {
            return false;
        }

        (lowest, looks, pause) = (residentBytes, 0, hasGrown ? 1 : Math.Min(2 * pause, MostLooksBetweenTrims));
        return true;
    }

    private void Watch()
    {
        while (true)
        {
            // The first look comes before any picture, so what a stream needs from its start counts as growth too.
            if (IsDue(Environment.WorkingSet))
            {
                Trim();
            }

            Thread.Sleep(LookInterval);
        }
    }

    private static void Trim()
    {
        // What the last collection left committed counts too: an ordinary one frees objects, but keeps their pages.
        if (Math.Max(GC.GetTotalMemory(forceFullCollection: false), GC.GetGCMemoryInfo().TotalCommittedBytes) > LeastCollected)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        NativeHeap.Trim();
    }
}
