using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Impairment.Models;

/// <summary>A link of limited rate, behind a queue that drops what it has no room for.</summary>
internal sealed class Link(double bitsPerSecond, int capacity)
{
    private readonly Queue<TimeSpan> departures = new();
    private TimeSpan freeAt = TimeSpan.MinValue;

    /// <param name="datagram">The packet that arrives at the queue.</param>
    /// <param name="departure">When its last bit leaves the link.</param>
    public bool TryEnqueue(in Datagram datagram, out TimeSpan departure)
    {
        while (departures.TryPeek(out departure) && departure <= datagram.Time)
        {
            departures.Dequeue();
        }

        if (departures.Count >= capacity)
        {
            return false;
        }

        int headers = datagram.Destination.IsIPv4 ? 28 : 48;
        TimeSpan start = freeAt > datagram.Time ? freeAt : datagram.Time;
        freeAt = departure = start + TimeSpan.FromSeconds((headers + datagram.Payload.Length) * 8 / bitsPerSecond);
        departures.Enqueue(departure);
        return true;
    }
}
