namespace StreamConceal.Transport.Datagrams;

/// <summary>A capture or a set of sockets.</summary>
internal interface IDatagramSource : IDisposable
{
    bool IsLive { get; }

    /// <summary>The share of a file that has been read; null for a live source.</summary>
    double? Progress { get; }

    /// <summary>The present on the clock of <see cref="Datagram.Time"/>.</summary>
    TimeSpan Now { get; }

    /// <summary>
    /// Feeds the sink and keeps its deadlines on the calling thread. At the end or on cancellation, completes it.
    /// </summary>
    void Run(IDatagramSink sink, CancellationToken cancellation);
}
