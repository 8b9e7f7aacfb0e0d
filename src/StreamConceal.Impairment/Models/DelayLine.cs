using System.Buffers;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Impairment.Models;

/// <summary>Holds datagrams until they are due, and hands them on stamped with that time.</summary>
internal sealed class DelayLine(IDatagramSink next)
{
    private const long MaxBytes = 256 << 20;

    /// <summary>Roughly what holding a datagram costs besides its buffer, so that empty ones are bounded too.</summary>
    private const int Overhead = 128;

    private readonly PriorityQueue<Held, (TimeSpan Due, long Order)> held = new();
    private readonly ArrayPool<byte> buffers = ArrayPool<byte>.Create(maxArrayLength: 1 << 16, maxArraysPerBucket: 1 << 14);
    private long order;
    private long bytes;

    public bool IsFull => bytes >= MaxBytes;

    public TimeSpan? NextDeadline => Deadlines.Earlier(FirstDue, next.NextDeadline);

    private TimeSpan? FirstDue => held.TryPeek(out _, out (TimeSpan Due, long) first) ? first.Due : null;

    /// <summary>Takes a datagram, after <see cref="Release"/> for its time. One that is due and whole is not copied.</summary>
    public void Send(in Datagram datagram, TimeSpan due, int? flippedBit = null)
    {
        if (due <= datagram.Time && flippedBit is null)
        {
            next.OnDatagram(datagram);
        }
        else if (bytes < 2 * MaxBytes)
        {
            byte[] copy = buffers.Rent(datagram.Payload.Length);
            datagram.Payload.CopyTo(copy);
            if (flippedBit is { } bit)
            {
                copy[bit / 8] ^= (byte)(1 << (bit % 8));
            }

            bytes += Overhead + copy.Length;
            held.Enqueue(new Held(copy, datagram.Payload.Length, datagram.Source, datagram.Destination), (due, order++));
            Release(datagram.Time);
        }
    }

    /// <summary>Hands on all that is due by <paramref name="now"/>.</summary>
    public void Release(TimeSpan now)
    {
        while (FirstDue is { } due && due <= now)
        {
            if (next.NextDeadline < due)
            {
                next.AdvanceTo(due);
            }

            Held datagram = held.Dequeue();
            bytes -= Overhead + datagram.Buffer.Length;
            next.OnDatagram(new Datagram(datagram.Buffer.AsSpan(0, datagram.Length), due, datagram.Source, datagram.Destination));
            buffers.Return(datagram.Buffer);
        }
    }

    public void AdvanceTo(TimeSpan now)
    {
        Release(now);
        next.AdvanceTo(now);
    }

    public void Complete()
    {
        Release(TimeSpan.MaxValue);
        next.Complete();
    }

    private readonly record struct Held(byte[] Buffer, int Length, UdpAddress Source, UdpAddress Destination);
}
