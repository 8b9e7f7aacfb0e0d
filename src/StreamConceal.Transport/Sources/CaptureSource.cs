using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Captures;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sdp;

namespace StreamConceal.Transport.Sources;

/// <summary>Replays one stream of a capture at full speed, on the capture's own clock.</summary>
internal sealed class CaptureSource : IMediaSource
{
    private readonly string name;
    private readonly InputSettings settings;
    private readonly ILogger logger;
    private readonly FeedDescription? description;
    private readonly CaptureChoice choice;
    private readonly CaptureReader reader;

    /// <summary>Opens the capture twice: to find its streams, and to play one.</summary>
    public CaptureSource(Func<Stream> open, string name, InputSettings settings, ILogger logger)
    {
        (this.name, this.settings, this.logger) = (name, settings, logger);
        description = settings.SdpFile is null ? null : SdpReader.ReadFile(settings.SdpFile);
        using (var first = new CaptureReader(open(), name, logger))
        {
            choice = CaptureSurvey.Choose(first, name, settings, description?.Video);
        }

        reader = new CaptureReader(open(), name, logger);
    }

    public bool IsLive => false;

    public double? Progress => reader.Progress;

    public ReceptionCounters Counters { get; } = new();

    public TimeSpan Now => reader.Now;

    public void Run(IMediaSink sink, CancellationToken cancellation)
    {
        var receiver = new FeedReceiver(sink, settings, Counters, logger);
        if (description is not null)
        {
            receiver.Describe(description with { Video = description.Video with { Port = choice.Destination.Port } });
        }

        reader.Run(new Filter(this, settings.Intercept?.Invoke(receiver) ?? receiver), cancellation);
        if (receiver.PicturesDelivered == 0 && !cancellation.IsCancellationRequested)
        {
            throw new InputException($"{name}: the stream to {choice.Destination} holds no H.264 picture");
        }
    }

    public void Dispose() => reader.Dispose();

    private bool Includes(in Datagram datagram)
    {
        int port = datagram.Destination.Port;
        return choice.Includes(datagram) || (datagram.Destination.Host == choice.Destination.Host && port != choice.Destination.Port
            && description?.Audio is { } audio && (port == audio.Port || port == audio.RtcpPort || port == description.Video.RtcpPort));
    }

    private sealed class Filter(CaptureSource source, IDatagramSink next) : IDatagramSink
    {
        public TimeSpan? NextDeadline => next.NextDeadline;

        public void OnDatagram(in Datagram datagram)
        {
            if (source.Includes(datagram))
            {
                next.OnDatagram(datagram);
            }
        }

        public void AdvanceTo(TimeSpan now) => next.AdvanceTo(now);

        public void Complete() => next.Complete();
    }
}
