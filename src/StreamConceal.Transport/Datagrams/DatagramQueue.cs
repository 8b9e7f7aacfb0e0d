using System.Buffers;

namespace StreamConceal.Transport.Datagrams;

/// <summary>Keeps copies of datagrams up to a total size; past it, the oldest go.</summary>
internal sealed class DatagramQueue(int maxBytes)
{
    /// <summary>Counted for each datagram, so that empty ones cannot pile up.</summary>
    private const int Overhead = 128;

    private readonly Queue<Entry> entries = new();
    private int bytes;

    public int Count => entries.Count;

    /// <summary>The oldest datagram, valid until it is removed.</summary>
    public Datagram First => entries.Peek().Datagram;

    public void Add(in Datagram datagram)
    {
        byte[] copy = ArrayPool<byte>.Shared.Rent(datagram.Payload.Length);
        datagram.Payload.CopyTo(copy);
        entries.Enqueue(new Entry(copy, datagram.Payload.Length, datagram.Time, datagram.Source, datagram.Destination));
        bytes += datagram.Payload.Length + Overhead;
        while (bytes > maxBytes)
        {
            RemoveFirst();
        }
    }

    public void RemoveFirst()
    {
        Entry entry = entries.Dequeue();
        bytes -= entry.Length + Overhead;
        ArrayPool<byte>.Shared.Return(entry.Bytes);
    }

    public void Clear()
    {
        while (Count > 0)
        {
            RemoveFirst();
        }
    }

    private readonly record struct Entry(byte[] Bytes, int Length, TimeSpan Time, UdpAddress Source, UdpAddress Destination)
    {
        public Datagram Datagram => new(Bytes.AsSpan(0, Length), Time, Source, Destination);
    }
}
