using StreamConceal.Codecs;
using StreamConceal.Codecs.Decoding;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>
/// The time and the taint of each reference picture, for as long as the decoder or a checkpoint holds its samples.
/// Ids are never used twice, so a rewind leaves this list alone.
/// </summary>
internal sealed class ReferenceList : IDisposable
{
    private readonly List<Entry> entries = [];
    private readonly Stack<Entry> spare = [];

    public Entry? Find(long id)
    {
        for (int i = entries.Count - 1; i >= 0; i--)
        {
            if (entries[i].Id == id)
            {
                return entries[i];
            }
        }

        return null;
    }

    public Entry Add(DecodedPicture picture, long timestamp)
    {
        for (int i = entries.Count - 1; i >= 0; i--)
        {
            if (!entries[i].Frame.IsShared)
            {
                entries[i].Frame.Clear();
                spare.Push(entries[i]);
                entries.RemoveAt(i);
            }
        }

        // A clean picture leaves the levels of a map alone, so a map of another size would be kept for good.
        while (spare.TryPeek(out Entry? misfit) && misfit.Macroblocks != picture.Lost.Length)
        {
            spare.Pop().Frame.Dispose();
        }

        Entry entry = spare.TryPop(out Entry? reused) ? reused : new Entry(picture.Lost.Length);
        entry.Frame.Share(picture.Frame);
        (entry.Id, entry.Timestamp) = (picture.Id, timestamp);
        entries.Add(entry);
        return entry;
    }

    public void Dispose()
    {
        foreach (Entry entry in entries.Concat(spare))
        {
            entry.Frame.Dispose();
        }
    }

    internal sealed class Entry(int macroblocks)
    {
        public int Macroblocks => macroblocks;

        public VideoFrame Frame { get; } = new();

        public long Id { get; set; }

        public long Timestamp { get; set; }

        public TaintMap Taint { get; } = new();
    }
}
