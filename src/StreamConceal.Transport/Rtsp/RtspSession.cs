using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtcp;
using StreamConceal.Transport.Sdp;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Rtsp;

/// <summary>
/// One RTSP session from SETUP to TEARDOWN. Interleaved packets become datagrams whose port is their channel plus one.
/// Addresses in replies are ignored: media is taken from, and RTCP sent to, the server that we are connected to.
/// </summary>
internal sealed class RtspSession(
    RtspConnection connection, RtspPresentation presentation, UdpListener listener, IDatagramSink sink)
    : IRtcpRoute, IDisposable
{
    private const int UnsupportedTransport = 461;
    private const int SessionNotFound = 454;
    private const int DefaultTimeoutSeconds = 60;

    private readonly ServerFilter fromServer = new(connection.Server.Host, sink);
    private int timeout = DefaultTimeoutSeconds;
    private TimeSpan keptAliveAt;
    private bool mayRepeatKeepAlive;

    /// <summary>The tracks as they were set up, with our ports.</summary>
    public FeedDescription Description { get; private set; } = presentation.Description;

    public bool IsInterleaved { get; private set; }

    /// <summary>Some servers keep a session only for GET_PARAMETER, and some know only OPTIONS.</summary>
    public string KeepAliveMethod { get; init; } = "OPTIONS";

    /// <summary>Short enough that one keep-alive may be lost.</summary>
    public TimeSpan KeepAliveInterval => TimeSpan.FromSeconds(timeout / 2.5);

    public int? RemotePort { get; private set; }

    /// <summary>When the oldest keep-alive went out that no reply has followed.</summary>
    public TimeSpan? UnansweredSince { get; private set; }

    /// <summary>False if the server refuses this transport.</summary>
    public bool TrySetUp(bool interleaved, CancellationToken cancellation)
    {
        IsInterleaved = interleaved;
        (VideoTrack video, RtspMessage reply) = SetUp(Description.Video, channel: 0, cancellation);
        if (reply.Status == UnsupportedTransport)
        {
            return false;
        }

        RtspStatus.EnsureSuccess(reply, "SETUP", connection.Url);
        RemotePort = IsInterleaved ? video.RtcpPort : ServerPort(reply, index: 1);
        Description = Description with { Video = video };
        if (Description.Audio is { } offered)
        {
            (AudioTrack audio, reply) = SetUp(offered, channel: 2, cancellation);
            Description = reply.IsSuccess
                ? Description with { Audio = audio }
                : Description with
                {
                    Audio = null,
                    LeftOut = [.. Description.LeftOut, ("audio", $"the server answered its SETUP with {reply.Status}")],
                };
        }

        // RFC 4588 §9.2. If it is refused, the video plays without.
        if (Description.Retransmissions is { } described)
        {
            (RtxTrack retransmissions, reply) = SetUp(described, channel: 4, cancellation);
            Description = Description with { Retransmissions = reply.IsSuccess ? retransmissions : null };
        }

        return true;
    }

    public void Play(CancellationToken cancellation)
    {
        connection.OnPacket = (channel, packet) =>
            sink.OnDatagram(
                new Datagram(packet, listener.Now, connection.Server, new UdpAddress(default, (ushort)(channel + 1))));
        RtspMessage reply = connection.Request("PLAY", presentation.SessionUrl, "Range: npt=0.000-", cancellation);
        RtspStatus.EnsureSuccess(reply, "PLAY", connection.Url);
        keptAliveAt = listener.Now;
    }

    /// <summary>Waits briefly, hands on what arrives, and keeps the session alive.</summary>
    public void Poll()
    {
        if (listener.Poll(fromServer, connection.Socket))
        {
            connection.Receive();
        }

        while (connection.NextReply() is { } reply)
        {
            UnansweredSince = null;
            if (reply.Status == SessionNotFound)
            {
                throw new InputException($"{connection.Url} ended the session");
            }

            if (reply.Status == 401 && connection.AcceptChallenge(reply) && mayRepeatKeepAlive)
            {
                mayRepeatKeepAlive = false;
                connection.Send(KeepAliveMethod, presentation.SessionUrl);
            }
        }

        KeepAliveWithin(KeepAliveInterval);
    }

    /// <summary>For the end, when a connection that fails no longer matters.</summary>
    public void TryPoll()
    {
        try
        {
            Poll();
        }
        catch (InputException)
        {
            listener.Poll(fromServer, alsoWakeFor: null);
        }
    }

    /// <summary>Sends a keep-alive, unless the last one is younger than this.</summary>
    public void KeepAliveWithin(TimeSpan interval)
    {
        if (listener.Now >= keptAliveAt + interval)
        {
            (keptAliveAt, mayRepeatKeepAlive) = (listener.Now, true);
            UnansweredSince ??= keptAliveAt;
            connection.Send(KeepAliveMethod, presentation.SessionUrl);
        }
    }

    /// <summary>Hands on the datagrams that have already arrived.</summary>
    public void Drain() => listener.Drain(fromServer);

    public void Send(ReadOnlySpan<byte> packet, UdpAddress destination)
    {
        if (IsInterleaved)
        {
            connection.SendPacket(Description.Video.RtcpPort - 1, packet);
        }
        else
        {
            listener.Send(packet, Description.Video.RtcpPort, destination);
        }
    }

    public void Dispose()
    {
        if (connection.Session is not null)
        {
            connection.Send("TEARDOWN", presentation.SessionUrl);
        }
    }

    private static int? ServerPort(RtspMessage reply, int index) =>
        reply.Parameter("Transport", "server_port", index) ?? (reply.Parameter("Transport", "server_port") + index);

    private (T Track, RtspMessage Reply) SetUp<T>(T track, int channel, CancellationToken cancellation)
        where T : Track
    {
        UdpPort[] pair = IsInterleaved ? [] : UdpPort.BindPair(connection.LocalAddress);
        Array.ForEach(pair, listener.Add);
        int port = IsInterleaved ? 0 : pair[0].Local.Port;
        string profile = $"RTP/{(track.UsesSecureProfile ? "SAVP" : "AVP")}{(track.UsesFeedbackProfile ? "F" : "")}";
        string transport = IsInterleaved
            ? $"{profile}/TCP;unicast;interleaved={channel}-{channel + 1}"
            : $"{profile};unicast;client_port={port}-{port + 1}";
        RtspMessage reply = connection.Request("SETUP", presentation.UrlOf(track), $"Transport: {transport}", cancellation);
        if (reply.IsSuccess)
        {
            connection.Session = reply.Header("Session")?.Split(';')[0].Trim() ?? connection.Session;

            // The timeout is the session's (RFC 2326 §12.37), and a later SETUP need not repeat it.
            timeout = reply.Parameter("Session", "timeout") is > 0 and var declared ? Math.Min(timeout, declared) : timeout;
            for (int index = 0; index < 2 && !IsInterleaved && ServerPort(reply, index) is { } serverPort; index++)
            {
                // An empty receiver report opens the way back through a NAT or a firewall.
                byte[] knock = [0x80, (byte)RtcpType.ReceiverReport, 0, 1, 0, 0, 0, 0];
                listener.Send(knock, port + index, connection.Server with { Port = (ushort)serverPort });
            }
        }

        port = IsInterleaved ? (reply.Parameter("Transport", "interleaved") ?? channel) + 1 : port;
        return ((T)((Track)track with { Port = port, RtcpPort = port + 1 }), reply);
    }

    private sealed class ServerFilter(HostAddress server, IDatagramSink next) : DatagramFilter(next)
    {
        protected override bool Passes(in Datagram datagram) => datagram.Source.Host == server;
    }
}
