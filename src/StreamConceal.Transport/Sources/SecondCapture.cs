using StreamConceal.Transport.Captures;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Sources;

/// <summary>Weaves one stream of another capture into a replay, by their times of arrival, as its second path.</summary>
internal sealed class SecondCapture(
    CaptureReader reader, CaptureChoice choice, IDatagramSink next, CancellationToken cancellation)
    : DatagramStep(next)
{
    private readonly DatagramQueue upcoming = new(InputLimits.CaptureRecordBytes);

    /// <summary>Marks its datagrams, since both captures may have been made at the same address.</summary>
    public static UdpAddress Destination => default;

    public override void OnDatagram(in Datagram datagram)
    {
        PlayUntil(datagram.Time);
        Next.OnDatagram(datagram);
    }

    public override void AdvanceTo(TimeSpan now)
    {
        PlayUntil(now);
        Next.AdvanceTo(now);
    }

    public override void Complete()
    {
        PlayUntil(TimeSpan.MaxValue);
        Next.Complete();
    }

    private void PlayUntil(TimeSpan time)
    {
        while (!cancellation.IsCancellationRequested && HasUpcoming() && upcoming.First.Time <= time)
        {
            Next.OnDatagram(upcoming.First);
            upcoming.RemoveFirst();
        }
    }

    private bool HasUpcoming()
    {
        while (upcoming.Count == 0 && reader.TryRead(out Datagram datagram))
        {
            if (choice.Includes(datagram))
            {
                upcoming.Add(new Datagram(datagram.Payload, datagram.Time, datagram.Source, Destination));
            }
        }

        return upcoming.Count > 0;
    }
}
