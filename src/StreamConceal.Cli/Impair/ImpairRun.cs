using System.Net;
using Microsoft.Extensions.Logging;
using StreamConceal.Cli.Logging;
using StreamConceal.Impairment;
using StreamConceal.Impairment.Traces;
using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sending;
using StreamConceal.Transport.Sockets;
using StreamConceal.Transport.Sources;

namespace StreamConceal.Cli.Impair;

/// <summary>
/// Joins an input to an output through an <see cref="Impairer"/>. No output is made until the input has opened.
/// </summary>
internal sealed class ImpairRun(ImpairRequest request, ILogger logger, CancellationToken cancellation) : IDisposable
{
    /// <summary>A capture made from a video starts at a fixed date, so that a seed repeats the file exactly.</summary>
    private static readonly TimeSpan CaptureStart = new DateTime(2025, 1, 1) - DateTime.UnixEpoch;

    private UdpSender? sender;
    private BufferedStream? capture;
    private DamagedFileWriter? video;

    public void Run()
    {
        if (request.Listen is { } listen)
        {
            Relay(listen);
        }
        else if (request.InputIsCapture())
        {
            PlayCapture();
        }
        else
        {
            PlayVideo();
        }
    }

    public void Dispose()
    {
        sender?.Dispose();
        capture?.Dispose();
        video?.Dispose();
    }

    private void Relay(UdpEnd listen)
    {
        using UdpListener listener = new(new NetworkClock(TimeProvider.System), logger);
        for (int port = listen.Media.Port; port <= listen.LastPort; port++)
        {
            listener.Add(UdpPort.Bind(new IPEndPoint(listen.Media.Address, port), request.MulticastInterface));
        }

        UdpRelay? relay = null;
        Impair(OpenOutput(listen.HasRtcpPort ? listen.LastPort : null), network =>
        {
            relay = sender is null ? null : new UdpRelay(listener, sender, network);
            listener.Run(relay ?? network, cancellation);
        });
        if (relay?.Replies > 0)
        {
            ImpairmentSummary.LogReplies(logger, relay.Replies);
        }
    }

    private void PlayCapture()
    {
        CapturePlayer player = new(request.Input, request.Port, needsOnePort: request.Target is not null);
        if (request.Port is null && player.Port is { } busiest)
        {
            ImpairmentSummary.LogPort(logger, busiest);
        }

        Impair(OpenOutput(player.Port + 1), network => player.Play(network, logger, cancellation));
    }

    private void PlayVideo()
    {
        VideoFileSender file = new(request.Input)
        {
            Plays = request.Plays ?? 1,
            OnSdp = request.Sdp is { } path ? text => OutputFiles.Publish(path, text) : Console.Out.Write,
        };
        RtpSenderSettings stream = request.Target is { } target ? new() { Destination = UdpAddress.From(target.Media) } : new();
        Impair(OpenOutput(rtcpInputPort: null), network => file.Send(stream, CaptureStart, network, cancellation));
    }

    private IDatagramSink OpenOutput(int? rtcpInputPort)
    {
        if (request.Target is null && DamagedFileWriter.Writes(request.Output!))
        {
            video = new DamagedFileWriter(request.Output!);
            return new FeedReceiver(video, new InputSettings { RepairWindow = TimeSpan.Zero }, new ReceptionCounters(), logger);
        }

        if (request.Target is not { } target)
        {
            capture = new BufferedStream(OutputFiles.Create(request.Output!, IfExists.Replace), 1 << 16);
            return new CaptureWriter(capture);
        }

        sender = new UdpSender(target.Media, target.HasRtcpPort) { RtcpInputPort = rtcpInputPort };
        return request.Listen is null ? new DatagramPacer(sender, TimeProvider.System, cancellation) : sender;
    }

    private void Impair(IDatagramSink output, Action<IDatagramSink> play)
    {
        using StreamWriter? traceFile = request.WriteTrace is { } path ? new(OutputFiles.Create(path, IfExists.Replace)) : null;
        Impairer network =
            new(request.Network.Settings, output) { Trace = traceFile is null ? null : new TraceWriter(traceFile) };
        string description = request.Network.WithSeed(network.Seed);
        ImpairmentSummary.LogNetwork(logger, description);
        using (LogSetup.IsInteractive ? new StatusLine(() => ImpairmentSummary.Status(network.Counters)) : null)
        {
            play(network);
        }

        video?.Finish();
        network.Trace?.Complete();
        ImpairmentSummary.Log(network.Counters, logger);
        if (sender?.Unsent > 0)
        {
            ImpairmentSummary.LogUnsent(logger, sender.Unsent);
        }

        if (request.Network.Settings.AimsAtVideo && network.FramesSeen == 0)
        {
            ImpairmentSummary.LogNothingToAimAt(logger);
        }
    }
}
