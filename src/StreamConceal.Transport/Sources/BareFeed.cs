using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Sources;

/// <summary>A byte stream straight in UDP. Without sequence numbers nothing can be reordered, so nothing waits.</summary>
internal sealed class BareFeed(IByteStreamReader reader) : IFeed
{
    public TimeSpan? NextDeadline => null;

    public bool Fits(in Datagram datagram) => true;

    public void OnDatagram(in Datagram datagram) => reader.Read(datagram.Payload, datagram.Time);

    public void AdvanceTo(TimeSpan now)
    {
    }

    public void Complete() => reader.Complete();
}
