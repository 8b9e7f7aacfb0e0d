namespace StreamConceal.Transport.Datagrams;

/// <summary>A stage that lets only some datagrams through.</summary>
internal abstract class DatagramFilter(IDatagramSink next) : IDatagramSink
{
    public TimeSpan? NextDeadline => next.NextDeadline;

    public void OnDatagram(in Datagram datagram)
    {
        if (Passes(datagram))
        {
            next.OnDatagram(datagram);
        }
        else if (next.NextDeadline <= datagram.Time)
        {
            next.AdvanceTo(datagram.Time);
        }
    }

    public void AdvanceTo(TimeSpan now) => next.AdvanceTo(now);

    public void Complete() => next.Complete();

    protected abstract bool Passes(in Datagram datagram);
}
