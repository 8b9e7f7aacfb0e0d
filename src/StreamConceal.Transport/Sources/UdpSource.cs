using System.Net;
using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Fec;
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
    private UdpAddress? secondPath;

    /// <summary>Those that the URL names. They win over an SDP's.</summary>
    private GroupSources? sources;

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
        FeedDescription? description = settings.SdpFile is null ? null : SdpReader.ReadFile(settings.SdpFile, settings.SrtpKey);
        rtcpPort = description?.Video is { } video && video.RtcpPort == video.Port ? port : rtcpPort;
        return new UdpSource(
            url, description?.WithVideoAt(port, rtcpPort), settings, logger, time)
        { sources = UdpUrl.SourcesOf(url) }
            .Listen(address, port, rtcpPort, _ => address);
    }

    /// <summary>RIST's simple profile is MPEG-TS in RTP on an even port, with RTCP on the next.</summary>
    public static UdpSource FromRistUrl(string url, InputSettings settings, ILogger logger, TimeProvider time)
    {
        (string host, int port) = UdpUrl.Parse(url);
        if (port % 2 != 0)
        {
            throw new InputException($"{UrlSecrets.Redact(url)} needs an even port, since RIST also takes the one above it");
        }

        IPAddress address = UdpUrl.Resolve(host);
        VideoTrack video = new() { PayloadType = VideoTrack.MpegTsType, IsMpegTs = true, OffersNack = true };
        FeedDescription description = new FeedDescription(video) { IsRist = true }.WithVideoAt(port, port + 1);
        return new UdpSource(url, description, settings, logger, time) { sources = UdpUrl.SourcesOf(url) }
            .Listen(address, port, port + 1, _ => address);
    }

    public static UdpSource FromSdp(string path, InputSettings settings, ILogger logger, TimeProvider time)
    {
        FeedDescription description = SdpReader.ReadFile(path, settings.SrtpKey);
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
        var receiver = new FeedReceiver(sink, settings with { SecondPathAt = secondPath }, Counters, logger);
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

        foreach (FecTrack fec in description?.Fec ?? [])
        {
            Bind(addressOf(fec), fec.Port, isNeeded: true);
        }

        if (settings.OpensFecPorts)
        {
            Bind(address, Math.Min(port + FecPacket.ColumnPortOffset, IPEndPoint.MaxPort), isNeeded: true);
            Bind(address, Math.Min(port + FecPacket.RowPortOffset, IPEndPoint.MaxPort), isNeeded: true);
        }

        Bind(address, rtcpPort, isNeeded: description is { IsRist: true });
        ListenToSecondPath();
        return this;
    }

    /// <summary>
    /// A group that is forwarded only by source is joined for the senders of --source, if nothing else names any.
    /// </summary>
    private GroupSources? SourcesAt(IPAddress group)
    {
        Track?[] tracks = [description?.Video, description?.Audio, description?.Retransmissions];
        IReadOnlyList<IPNetwork> allowed = settings.AllowedSources;
        return sources
            ?? Array.Find(tracks, track => track?.Sources is not null && LocalAddress(track).Equals(group))?.Sources
            ?? (GroupSources.IsSourceSpecific(group) && allowed.Count > 0 && allowed.All(IsOneHost)
                ? new GroupSources([.. allowed.Select(network => network.BaseAddress.ToString())], AreExcluded: false)
                : null);

        static bool IsOneHost(IPNetwork network) => network.PrefixLength == 8 * network.BaseAddress.GetAddressBytes().Length;
    }

    private void ListenToSecondPath()
    {
        try
        {
            if (settings.SecondPath is { } url)
            {
                (string host, int port) = UdpUrl.Matches(url)
                    ? UdpUrl.Parse(url)
                    : throw new InputException("The second path of a live input is an address, such as rtp://0.0.0.0:6004");
                listener.Add(UdpPort.Bind(new IPEndPoint(UdpUrl.Resolve(host), port), settings.MulticastInterface));
                secondPath = listener.Ports[^1].Local;
            }
        }
        catch (InputException)
        {
            Dispose();
            throw;
        }
    }

    private void Bind(IPAddress address, int port, bool isNeeded)
    {
        try
        {
            if (!listener.Ports.Any(bound => bound.Local == UdpAddress.From(new IPEndPoint(address, port))))
            {
                listener.Add(UdpPort.Bind(new IPEndPoint(address, port), settings.MulticastInterface, SourcesAt(address)));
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
