namespace StreamConceal.Transport.Datagrams;

/// <summary>A step that lets only some datagrams through.</summary>
internal abstract class DatagramFilter(IDatagramSink next) : DatagramStep(next)
{
    public sealed override void OnDatagram(in Datagram datagram)
    {
        if (Passes(datagram))
        {
            Next.OnDatagram(datagram);
        }
        else
        {
            Consume(datagram);
        }
    }

    protected abstract bool Passes(in Datagram datagram);
}
