namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>
/// Remembers the order in which the sender has coded its pictures. A lost reference picture takes its display time
/// with it; the best guess is where it stood when the same pattern last arrived whole.
/// </summary>
internal sealed class CodingPattern
{
    private const int Capacity = 128;
    private const int LongestGap = 24;

    private readonly Entry?[] entries = new Entry?[Capacity];
    private long count;
    private long lastDisposable = -Capacity;

    /// <summary>Whether every picture in recent memory was a reference picture.</summary>
    public bool HasOnlyReferences => count >= lastDisposable + Capacity;

    /// <summary>How many frames come for each reference picture: 2 where every second is in a top temporal layer.</summary>
    public int FramesPerReference
    {
        get
        {
            int frames = 0, references = 0;
            foreach (Entry? entry in entries)
            {
                frames += entry is null ? 0 : 1;
                references += entry is { IsReference: true } ? 1 : 0;
            }

            return references == 0 ? 1 : (int)Math.Round((double)frames / references);
        }
    }

    /// <summary>Records a picture that is shown <c>Slot</c> frames after the newest picture decoded before it.</summary>
    public void Add(Entry entry)
    {
        lastDisposable = entry.IsReference ? lastDisposable : count;
        entries[count++ % Capacity] = entry;
    }

    /// <summary>Records that the sequence is interrupted here, by this many pictures.</summary>
    public void Break(int pictures = 1)
    {
        for (int i = 0; i < pictures; i++)
        {
            entries[count++ % Capacity] = null;
        }
    }

    /// <summary>
    /// Looks for a past run of pictures that held as many references and was followed by one like
    /// <paramref name="next"/>.
    /// </summary>
    /// <param name="next">The picture after the gap.</param>
    /// <param name="slots">Receives the slot of each reference in the run, in decoding order.</param>
    public bool TryGuess(Entry next, Span<int> slots)
    {
        for (long start = count - 1; start >= Math.Max(0, count - Capacity); start--)
        {
            if (Matches(start, next, slots))
            {
                return true;
            }
        }

        return false;
    }

    public void CopyFrom(CodingPattern other)
    {
        other.entries.CopyTo(entries, 0);
        (count, lastDisposable) = (other.count, other.lastDisposable);
    }

    private bool Matches(long start, Entry next, Span<int> slots)
    {
        int newest = 0;
        int found = 0;
        for (long at = start; at < Math.Min(count, start + LongestGap) && entries[at % Capacity] is { } entry; at++)
        {
            int slot = newest + entry.Slot;
            if (found == slots.Length && entry with { Slot = slot } == next)
            {
                return true;
            }

            if (entry.IsReference)
            {
                if (found == slots.Length)
                {
                    return false;
                }

                slots[found++] = slot;
            }

            newest = Math.Max(newest, slot);
        }

        return false;
    }

    public readonly record struct Entry(int Slot, bool IsReference, bool IsBidirectional);
}
