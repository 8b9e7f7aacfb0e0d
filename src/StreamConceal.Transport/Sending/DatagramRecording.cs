using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Sending;

/// <summary>Keeps datagrams in memory, so that several receivers can be given exactly the same feed.</summary>
internal sealed class DatagramRecording : IDatagramSink
{
    public List<RecordedDatagram> Datagrams { get; init; } = [];

    public TimeSpan? NextDeadline => null;

    public void OnDatagram(in Datagram datagram) =>
        Datagrams.Add(new RecordedDatagram(datagram.Payload.ToArray(), datagram.Time, datagram.Source, datagram.Destination));

    public void AdvanceTo(TimeSpan now)
    {
    }

    public void Complete()
    {
    }

    /// <summary>Gives <paramref name="sink"/> every datagram, and then the end.</summary>
    public void Replay(IDatagramSink sink)
    {
        foreach (RecordedDatagram datagram in Datagrams)
        {
            sink.OnDatagram(new Datagram(datagram.Payload, datagram.Time, datagram.Source, datagram.Destination));
        }

        sink.Complete();
    }
}

/// <summary>A <see cref="Datagram"/> that owns its bytes.</summary>
internal sealed record RecordedDatagram(byte[] Payload, TimeSpan Time, UdpAddress Source, UdpAddress Destination);
