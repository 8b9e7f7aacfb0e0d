using StreamConceal.Codecs.Decoding;

namespace StreamConceal.Pipeline.Repair.Pictures;

/// <summary>The little that must be remembered of a reference picture for as long as the decoder may use it.</summary>
internal sealed class ReferenceLedger
{
    /// <summary>Twice the 16 frames that H.264 lets a decoder hold. An older long-term reference counts as clean.</summary>
    private const int Capacity = 32;

    private readonly Entry?[] entries = new Entry?[Capacity];
    private long count;

    public Entry? Latest => count == 0 ? null : entries[(count - 1) % Capacity];

    public Entry? Find(long id)
    {
        for (long at = count - 1; at >= Math.Max(0, count - Capacity); at--)
        {
            if (entries[at % Capacity] is { } entry && entry.Id == id)
            {
                return entry;
            }
        }

        return null;
    }

    public Entry Add(DecodedPicture picture, long timestamp)
    {
        // A clean picture leaves the levels of a map alone, so a map of another size would be kept for good.
        ref Entry? entry = ref entries[count++ % Capacity];
        if (entry?.Macroblocks != picture.Lost.Length)
        {
            entry = new Entry(picture.Lost.Length);
        }

        entry.Id = picture.Id;
        entry.Timestamp = timestamp;
        return entry;
    }

    internal sealed class Entry(int macroblocks)
    {
        public int Macroblocks => macroblocks;

        public long Id { get; set; }

        public long Timestamp { get; set; }

        public TaintMap Taint { get; } = new();
    }
}
