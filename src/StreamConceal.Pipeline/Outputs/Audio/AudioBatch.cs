using StreamConceal.Codecs;

namespace StreamConceal.Pipeline.Outputs.Audio;

/// <summary>The audio frames that came between two pictures. Its packets are reused.</summary>
internal sealed class AudioBatch : IDisposable
{
    private readonly List<MediaPacket> packets = [];

    public int Count { get; private set; }

    public MediaPacket this[int index] => packets[index];

    public void Add(ReadOnlySpan<byte> frame, long timestamp, long duration)
    {
        if (Count == packets.Count)
        {
            packets.Add(new MediaPacket());
        }

        packets[Count++].SetAudio(frame, timestamp, duration);
    }

    public void Clear() => Count = 0;

    public void Dispose() => packets.ForEach(packet => packet.Dispose());
}
