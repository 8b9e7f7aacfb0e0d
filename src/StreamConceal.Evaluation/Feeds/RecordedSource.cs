using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Evaluation.Feeds;

/// <summary>A feed in memory as an input.</summary>
internal sealed class RecordedSource(DatagramRecording feed, InputSettings settings) : IMediaSource
{
    public bool IsLive => false;

    public double? Progress => null;

    public ReceptionCounters Counters { get; } = new();

    public TimeSpan Now { get; private set; }

    public void Run(IMediaSink sink, CancellationToken cancellation)
    {
        FeedReceiver receiver = new(sink, settings, Counters, NullLogger.Instance);
        foreach (RecordedDatagram datagram in feed.Datagrams.TakeWhile(_ => !cancellation.IsCancellationRequested))
        {
            receiver.OnDatagram(new Datagram(datagram.Payload, Now = datagram.Time, datagram.Source, datagram.Destination));
        }

        receiver.Complete();
    }

    public void Dispose()
    {
    }
}
