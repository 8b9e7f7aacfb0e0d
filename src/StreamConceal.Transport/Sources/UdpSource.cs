using System.Net;
using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Sources;

/// <summary>A feed that is pushed to our UDP ports, named by a URL or an SDP file.</summary>
internal sealed class UdpSource : IMediaSource, IRtcpRoute
{
    private readonly string name;
    private readonly FeedDescription? description;
    private readonly InputSettings settings;
    private readonly ILogger logger;
    private readonly UdpListener listener;
    private int localRtcpPort;

    private UdpSource(string name, FeedDescription? description, InputSettings settings, ILogger logger, TimeProvider time)
    {
        (this.name, this.description, this.settings, this.logger) = (name, description, settings, logger);
        listener =
            new UdpListener(new NetworkClock(time), logger) { OnKernelDrops = count => Counters.PacketsDroppedByKernel += count };
    }

    public bool IsLive => true;

    public double? Progress => null;

    public ReceptionCounters Counters { get; } = new();

    public TimeSpan Now => listener.Now;

    public int? RemotePort => settings.FeedbackPort;

    public static UdpSource FromUrl(string url, InputSettings settings, ILogger logger, TimeProvider time)
    {
        (string host, int port) = UdpUrl.Parse(url);
        IPAddress address = UdpUrl.Resolve(host);

        // RFC 3550 §11: RTCP is on the odd port above an even one.
        int rtcpPort = port % 2 == 0 && url.StartsWith("rtp", StringComparison.OrdinalIgnoreCase) ? port + 1 : port;
        FeedDescription? description = settings.SdpFile is null ? null : SdpReader.ReadFile(settings.SdpFile);
        rtcpPort = description?.Video is { } video && video.RtcpPort == video.Port ? port : rtcpPort;
        return new UdpSource(url, description?.WithVideoAt(port, rtcpPort), settings, logger, time)
            .Listen(address, port, rtcpPort, _ => address);
    }

    public static UdpSource FromSdp(string path, InputSettings settings, ILogger logger, TimeProvider time)
    {
        FeedDescription description = SdpReader.ReadFile(path);
        VideoTrack video = description.Video;
        if (video.Port == 0)
        {
            throw new InputException(
                $"{path}: m=video names no port to listen on; if it is from a camera, use the camera's rtsp:// URL");
        }

        return new UdpSource($"port {video.Port} of {path}", description, settings, logger, time)
            .Listen(LocalAddress(video), video.Port, video.RtcpPort, LocalAddress);
    }

    public void Run(IMediaSink sink, CancellationToken cancellation)
    {
        var receiver = new FeedReceiver(sink, settings, Counters, logger);
        receiver.Begin(description, this);
        IDatagramSink head = settings.Intercept?.Invoke(receiver) ?? receiver;
        var watch = new SilenceWatch(name, receiver, settings.IdleTimeout, Now, logger);
        while (!cancellation.IsCancellationRequested && !watch.HasTimedOut)
        {
            listener.Poll(head, alsoWakeFor: null);
            TimeSpan now = Now;
            if (watch.IsDue(now))
            {
                // It may be this process that stood still, and not the sender.
                listener.Drain(head);
            }

            watch.Check(now);
        }

        listener.Drain(head);
        receiver.Stop(() => listener.Poll(head, alsoWakeFor: null), () => Now);
        head.Complete();
    }

    public void Send(ReadOnlySpan<byte> packet, UdpAddress destination) => listener.Send(packet, localRtcpPort, destination);

    public void Dispose() => listener.Dispose();

    /// <summary>
    /// Senders write their own address into c= as often as the receiver's, so only a group or loopback narrows it.
    /// </summary>
    private static IPAddress LocalAddress(Track track)
    {
        IPAddress? address = "localhost".Equals(track.Address, StringComparison.OrdinalIgnoreCase) ? IPAddress.Loopback
            : IPAddress.TryParse(track.Address, out IPAddress? parsed) ? parsed : null;
        return address is not null && (UdpPort.IsMulticast(address) || IPAddress.IsLoopback(address)) ? address
            : track.Address?.Contains(':') == true ? IPAddress.IPv6Any : IPAddress.Any;
    }

    private UdpSource Listen(IPAddress address, int port, int rtcpPort, Func<Track, IPAddress> addressOf)
    {
        localRtcpPort = rtcpPort;
        Bind(address, port, isNeeded: true);
        if (description?.Audio is { Port: > 0 } audio)
        {
            Bind(addressOf(audio), audio.Port, isNeeded: true);
            Bind(addressOf(audio), audio.RtcpPort, isNeeded: false);
        }

        if (description?.Retransmissions is { Port: > 0 } retransmissions)
        {
            Bind(addressOf(retransmissions), retransmissions.Port, isNeeded: true);
        }

        Bind(address, rtcpPort, isNeeded: false);
        return this;
    }

    private void Bind(IPAddress address, int port, bool isNeeded)
    {
        try
        {
            if (!listener.Ports.Any(bound => bound.Local == UdpAddress.From(new IPEndPoint(address, port))))
            {
                listener.Add(UdpPort.Bind(new IPEndPoint(address, port), settings.MulticastInterface));
            }
        }
        catch (InputException error) when (!isNeeded)
        {
            logger.WithoutRtcp(error.Message);
        }
        catch (InputException)
        {
            Dispose();
            throw;
        }
    }
}
