namespace StreamConceal.Transport.Datagrams;

/// <summary>One step of a chain. It hands everything on to <see cref="Next"/>, except where it overrides.</summary>
internal abstract class DatagramStep(IDatagramSink next) : IDatagramSink
{
    public virtual TimeSpan? NextDeadline => next.NextDeadline;

    protected IDatagramSink Next => next;

    public abstract void OnDatagram(in Datagram datagram);

    public virtual void AdvanceTo(TimeSpan now) => next.AdvanceTo(now);

    public virtual void Complete() => next.Complete();

    /// <summary>For a datagram that goes no further: it still shows the later steps that time has passed.</summary>
    protected void Consume(in Datagram datagram)
    {
        if (next.NextDeadline <= datagram.Time)
        {
            next.AdvanceTo(datagram.Time);
        }
    }
}
