using System.Buffers;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Sources;

/// <summary>A byte stream straight in UDP. Without sequence numbers nothing can be reordered, so nothing waits.</summary>
internal sealed class BareFeed(IByteStreamReader reader, ReceptionCounters counters) : IFeed
{
    /// <summary>Shorter datagrams, such as a lone delimiter, may really be the same twice in a row.</summary>
    private const int ShortestTelling = 100;

    private readonly ArrayBufferWriter<byte> previous = new();

    public TimeSpan? NextDeadline => null;

    public bool Fits(in Datagram datagram) => true;

    public void OnDatagram(in Datagram datagram)
    {
        if (datagram.Payload.Length >= ShortestTelling && datagram.Payload.SequenceEqual(previous.WrittenSpan))
        {
            counters.PacketsDuplicated++;
            return;
        }

        previous.ResetWrittenCount();
        previous.Write(datagram.Payload);
        reader.Read(datagram.Payload, datagram.Time);
    }

    public void AdvanceTo(TimeSpan now)
    {
    }

    public void Complete() => reader.Complete();
}
