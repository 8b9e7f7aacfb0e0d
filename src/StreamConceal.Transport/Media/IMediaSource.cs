namespace StreamConceal.Transport.Media;

/// <summary>An opened input.</summary>
internal interface IMediaSource : IDisposable
{
    /// <summary>A live source cannot be slowed down, so its sink must never block.</summary>
    bool IsLive { get; }

    /// <summary>The share of a file that has been read; null for a live source.</summary>
    double? Progress { get; }

    ReceptionCounters Counters { get; }

    /// <summary>The size that a container states for the pictures, which may crop them further.</summary>
    (int Width, int Height)? PictureSize => null;

    /// <summary>The present on the clock of <see cref="AccessUnitInfo.ArrivedAt"/>.</summary>
    TimeSpan Now { get; }

    /// <summary>
    /// Feeds the sink on the calling thread. At the end or on cancellation, hands over what it holds and returns.
    /// </summary>
    /// <exception cref="InputException">The input cannot be used.</exception>
    void Run(IMediaSink sink, CancellationToken cancellation);
}
