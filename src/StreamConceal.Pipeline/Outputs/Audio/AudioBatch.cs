using StreamConceal.Codecs;

namespace StreamConceal.Pipeline.Outputs.Audio;

/// <summary>Audio frames in order of time. Its packets are reused.</summary>
internal sealed class AudioBatch : IDisposable
{
    private readonly List<MediaPacket> packets = [];

    public int Count { get; private set; }

    public MediaPacket this[int index] => packets[index];

    public void Add(ReadOnlySpan<byte> frame, long timestamp, long duration) => Append().SetAudio(frame, timestamp, duration);

    /// <summary>Moves the frames that start no later than <paramref name="timestamp"/> to another batch.</summary>
    public void MoveUntil(long timestamp, AudioBatch target)
    {
        for (; Count > 0 && packets[0].Timestamp <= timestamp; Count--)
        {
            MediaPacket first = packets[0];
            target.Append().Share(first);
            packets.RemoveAt(0);
            packets.Add(first);
        }
    }

    public void Clear() => Count = 0;

    public void Dispose() => packets.ForEach(packet => packet.Dispose());

    private MediaPacket Append()
    {
        if (Count == packets.Count)
        {
            packets.Add(new MediaPacket());
        }

        return packets[Count++];
    }
}
