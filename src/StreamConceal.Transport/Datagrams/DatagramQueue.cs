using System.Buffers;

namespace StreamConceal.Transport.Datagrams;

/// <summary>Keeps copies of datagrams up to a total size; past it, the oldest go.</summary>
internal sealed class DatagramQueue(int maxBytes)
{
    /// <summary>Counted for each datagram, so that empty ones cannot pile up.</summary>
    private const int Overhead = 128;

    private readonly Queue<(byte[] Bytes, int Length, TimeSpan Time, UdpAddress Source, UdpAddress Destination)> entries = new();
    private int bytes;

    public int Count => entries.Count;

    /// <summary>The oldest datagram, valid until it is removed.</summary>
    public Datagram First =>
        entries.Peek() is var entry
            ? new(entry.Bytes.AsSpan(0, entry.Length), entry.Time, entry.Source, entry.Destination) : default;

    public void Add(in Datagram datagram)
    {
        byte[] copy = ArrayPool<byte>.Shared.Rent(datagram.Payload.Length);
        datagram.Payload.CopyTo(copy);
        entries.Enqueue((copy, datagram.Payload.Length, datagram.Time, datagram.Source, datagram.Destination));
        bytes += datagram.Payload.Length + Overhead;
        while (bytes > maxBytes)
        {
            RemoveFirst();
        }
    }

    public void RemoveFirst()
    {
        var entry = entries.Dequeue();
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
}
