using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Transport.Captures;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Fec;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtp;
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
    private readonly CaptureChoice? secondChoice;
    private readonly CaptureReader reader;

    /// <summary>Opens the capture three times: to find its streams, to find the parameter sets of one, and to play it.</summary>
    public CaptureSource(Func<Stream> open, string name, InputSettings settings, ILogger logger)
    {
        (this.name, this.logger) = (name, logger);
        description = settings.SdpFile is null ? null : SdpReader.ReadFile(settings.SdpFile, settings.SrtpKey);
        using (var first = new CaptureReader(open(), name, logger))
        {
            choice = CaptureSurvey.Choose(first, name, settings, description);
        }

        if (settings.SecondPath is { } path)
        {
            // One capture may hold both paths, as its first two streams.
            using CaptureReader second = OpenSecondPath(path);
            InputSettings other = settings with { Stream = path == name ? (settings.Stream == 2 ? 1 : 2) : 1 };
            secondChoice = CaptureSurvey.Choose(second, path, other, description);
        }

        description = description?.WithVideoAt(choice.Destination.Port, choice.Destination.Port + 1);
        using CaptureReader ahead = new(open(), name, NullLogger.Instance);
        InputSettings plain = settings with { Intercept = null, SideTracks = null, SecondPath = null };
        ParameterSets? late = ParameterSetSearch.Run(
            (sink, cancellation) => Play(ahead, sink, plain, new ReceptionCounters(), NullLogger.Instance, cancellation));
        (this.settings, reader) = (settings with { LateParameterSets = late }, new CaptureReader(open(), name, logger));
    }

    public bool IsLive => false;

    public double? Progress => reader.Progress;

    public ReceptionCounters Counters { get; } = new();

    public TimeSpan Now => reader.Now;

    public void Run(IMediaSink sink, CancellationToken cancellation) =>
        Play(reader, sink, settings, Counters, logger, cancellation);

    public void Dispose() => reader.Dispose();

    private void Play(
        CaptureReader capture, IMediaSink sink, InputSettings chosen, ReceptionCounters counters, ILogger log,
        CancellationToken cancellation)
    {
        using CaptureReader? second = chosen.SecondPath is { } path ? OpenSecondPath(path) : null;
        var receiver = new FeedReceiver(
            sink, chosen with { Stream = null, SecondPathAt = second is null ? null : SecondCapture.Destination }, counters, log);
        receiver.Begin(description);
        IDatagramSink head = chosen.Intercept?.Invoke(receiver) ?? receiver;
        head = second is null ? head : new SecondCapture(second, secondChoice!, head, cancellation);
        capture.Run(new Filter(choice, description, head), cancellation);
        if (receiver.PicturesDelivered == 0 && !cancellation.IsCancellationRequested)
        {
            throw new InputException($"{name}: the stream to {choice.Destination} holds no H.264 or H.265 picture");
        }
    }

    private CaptureReader OpenSecondPath(string path) => path.Contains("://", StringComparison.Ordinal)
        ? throw new InputException("The second path of a capture is a capture too")
        : CaptureReader.Open(path, logger);

    /// <summary>
    /// Passes the chosen video, its FEC and, if an SDP describes them, what else goes to the same host with it.
    /// </summary>
    private sealed class Filter(CaptureChoice choice, FeedDescription? description, IDatagramSink next) : DatagramFilter(next)
    {
        protected override bool Passes(in Datagram datagram) =>
            choice.Includes(datagram) || IsFec(datagram)
            || (description is { } feed && datagram.Destination.Host == choice.Destination.Host && GoesWith(feed, datagram));

        private bool IsFec(in Datagram datagram)
        {
            int port = datagram.Destination.Port;
            for (int i = 0; i < description?.Fec.Count; i++)
            {
                if (description.Fec[i].Port == port)
                {
                    return true;
                }
            }

            return datagram.Destination.Host == choice.Destination.Host
                && port - choice.Destination.Port is FecPacket.ColumnPortOffset or FecPacket.RowPortOffset
                && FecPacket.TryParseSmpte2022(datagram.Payload, out _);
        }

        private static bool GoesWith(FeedDescription feed, in Datagram datagram)
        {
            int port = datagram.Destination.Port;
            return RtpPacket.TryParse(datagram.Payload, out RtpPacket packet)
                ? feed.IsAudio(port, packet.Header.PayloadType) || feed.RetransmittedType(port, packet.Header.PayloadType) >= 0
                : feed.Audio is not null && RtpPacket.IsRtcp(datagram.Payload);
        }
    }
}
