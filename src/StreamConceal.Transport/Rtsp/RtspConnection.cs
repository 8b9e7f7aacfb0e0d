using System.Net;
using System.Net.Sockets;
using System.Text;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Rtsp;

/// <summary>
/// The TCP or TLS connection to an RTSP server. Every wait is bounded, and every failure is an <see cref="InputException"/>.
/// </summary>
internal sealed class RtspConnection : IDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestAttempt = TimeSpan.FromSeconds(2.5);

    private readonly RtspFramer framer = new();
    private readonly RtspAuthenticator? authenticator;
    private readonly NetworkClock clock;
    private readonly TimeSpan patience;
    private TlsChannel? tls;
    private int sequence;
    private bool isBroken;

    private RtspConnection(RtspUrl url, Socket socket, IPEndPoint server, NetworkClock clock, TimeSpan patience)
    {
        (Url, Socket, this.clock, this.patience) = (url, socket, clock, patience);
        authenticator = url.User is null ? null : new RtspAuthenticator(url.User, url.Password);
        Server = UdpAddress.From(server);
    }

    public delegate void PacketHandler(int channel, ReadOnlySpan<byte> packet);

    public RtspUrl Url { get; }

    public Socket Socket { get; }

    public UdpAddress Server { get; }

    public IPAddress LocalAddress => ((IPEndPoint)Socket.LocalEndPoint!).Address;

    public string? Session { get; set; }

    public PacketHandler? OnPacket { get; set; }

    public static RtspConnection Open(
        RtspUrl url, TlsTrust trust, NetworkClock clock, TimeSpan patience, CancellationToken cancellation)
    {
        var server = new IPEndPoint(UdpUrl.Resolve(url.Host), url.Port);
        var connection = new RtspConnection(url, Connect(url, server, clock, patience, cancellation), server, clock, patience);
        try
        {
            TimeSpan deadline = clock.Now + patience;
            connection.tls = url.IsSecure ? new TlsChannel(connection.Socket, url, trust, AwaitHandshake) : null;
            return connection;

            void AwaitHandshake()
            {
                do
                {
                    cancellation.ThrowIfCancellationRequested();
                    if (clock.Now > deadline)
                    {
                        throw new InputException(
                            $"{url} did not answer TLS in {patience.TotalSeconds} s; check the port, or use rtsp://");
                    }
                }
                while (!connection.Socket.Poll(PollInterval, SelectMode.SelectRead));
            }
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    /// <summary>Sends a request and waits for its reply, answering challenges on the way.</summary>
    public RtspMessage Request(string method, string target, string? header, CancellationToken cancellation)
    {
        // Two answers, as a nonce may go stale in between. More would trip a camera's lock-out.
        for (int attempt = 0; ; attempt++)
        {
            Send(method, target, header);
            RtspMessage reply = AwaitReply(method, cancellation);
            if (reply.Status != 401)
            {
                return reply;
            }

            bool isStale = reply.Headers("WWW-Authenticate").Any(
                offer => offer.Replace("\"", "").Contains("stale=true", StringComparison.OrdinalIgnoreCase));
            if (attempt >= (isStale ? 2 : 1) || !AcceptChallenge(reply))
            {
                throw new InputException(authenticator is null
                    ? $"{Url} needs a user and a password: rtsp://USER:PASSWORD@HOST/PATH"
                    : attempt > 0 ? $"{Url} refused the user or the password"
                    : $"{Url} asks for an authentication other than Basic or Digest (MD5, SHA-256)")
                { IsDenial = true };
            }
        }
    }

    public bool AcceptChallenge(RtspMessage reply) => authenticator?.Accept(reply.Headers("WWW-Authenticate")) == true;

    public void Send(string method, string target, string? header = null)
    {
        string? authorization = authenticator?.Authorize(method, target);
        string?[] lines =
        [
            $"{method} {target} RTSP/1.0",
            $"CSeq: {++sequence}",
            "User-Agent: StreamConceal",
            authorization is null ? null : $"Authorization: {authorization}",
            Session is null ? null : $"Session: {Session}",
            header,
        ];
        Write(Encoding.UTF8.GetBytes(string.Join("\r\n", lines.OfType<string>()) + "\r\n\r\n"));
    }

    public void SendPacket(int channel, ReadOnlySpan<byte> packet) =>
        Write([(byte)'$', (byte)channel, (byte)(packet.Length >> 8), (byte)packet.Length, .. packet]);

    /// <summary>Takes in what the socket has. Call it only when the socket can be read.</summary>
    public void Receive()
    {
        // What came just before the end of a TLS connection is read first; the socket then shows the end again.
        int before = framer.GetSpace().Length;
        bool isOpen = tls?.Receive(framer) ?? ReceivePlain();
        if (isBroken || (!isOpen && framer.GetSpace().Length == before))
        {
            throw new InputException($"{Url} closed the connection");
        }
    }

    /// <summary>Hands on the packets that have been taken in, up to the next reply; null when nothing whole is left.</summary>
    public RtspMessage? NextReply()
    {
        while (true)
        {
            while (framer.TryReadPacket(out int channel, out ReadOnlySpan<byte> packet))
            {
                OnPacket?.Invoke(channel, packet);
            }

            RtspMessage? message = ReadMessage();
            if (message is not { IsRequest: true })
            {
                return message;
            }

            // RFC 2326 §10: a request that we do not implement, REDIRECT among them, gets 501.
            Write(Encoding.UTF8.GetBytes($"RTSP/1.0 501 Not Implemented\r\nCSeq: {message.Sequence ?? 0}\r\n\r\n"));
        }
    }

    public void Dispose()
    {
        tls?.Dispose();
        Socket.Dispose();
    }

    /// <summary>TCP's own retries soon grow far apart, and would miss a camera that has just come back.</summary>
    private static Socket Connect(
        RtspUrl url, IPEndPoint server, NetworkClock clock, TimeSpan patience, CancellationToken cancellation)
    {
        for (TimeSpan deadline = clock.Now + patience; ;)
        {
            var socket =
                new Socket(server.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true, Blocking = false };
            TimeSpan until = clock.Now + LongestAttempt < deadline ? clock.Now + LongestAttempt : deadline;
            SocketError result = Attempt(socket, server, clock, until, cancellation);
            if (result == SocketError.Success)
            {
                (socket.Blocking, socket.SendTimeout) = (true, (int)patience.TotalMilliseconds);
                return socket;
            }

            socket.Dispose();
            cancellation.ThrowIfCancellationRequested();
            if (result != SocketError.TimedOut || until == deadline)
            {
                string cause = result == SocketError.TimedOut
                    ? $"no answer in {patience.TotalSeconds} s"
                    : new SocketException((int)result).Message;
                throw new InputException($"Cannot connect to {url}: {cause}");
            }
        }
    }

    private static SocketError Attempt(
        Socket socket, IPEndPoint server, NetworkClock clock, TimeSpan deadline, CancellationToken cancellation)
    {
        try
        {
            socket.Connect(server);
            return SocketError.Success;
        }
        catch (SocketException error) when (error.SocketErrorCode is not (SocketError.WouldBlock or SocketError.InProgress))
        {
            return error.SocketErrorCode;
        }
        catch (SocketException)
        {
            while (!socket.Poll(PollInterval, SelectMode.SelectWrite) && !socket.Poll(0, SelectMode.SelectError))
            {
                if (clock.Now > deadline || cancellation.IsCancellationRequested)
                {
                    return SocketError.TimedOut;
                }
            }

            return (SocketError)socket.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.Error)!;
        }
    }

    private bool ReceivePlain()
    {
        int count = Socket.Receive(framer.GetSpace(), SocketFlags.None, out SocketError error);
        framer.Advance(error == SocketError.Success ? count : 0);
        return count > 0 && error == SocketError.Success;
    }

    private RtspMessage? ReadMessage()
    {
        try
        {
            return framer.ReadMessage();
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{Url} {error.Message}", error);
        }
    }

    private RtspMessage AwaitReply(string method, CancellationToken cancellation)
    {
        for (TimeSpan deadline = clock.Now + patience; clock.Now < deadline;)
        {
            cancellation.ThrowIfCancellationRequested();
            RtspMessage? reply = NextReply();
            if (reply is { Status: >= 200 } && (reply.Sequence ?? sequence) == sequence)
            {
                return reply;
            }

            if (reply is null && Socket.Poll(PollInterval, SelectMode.SelectRead))
            {
                Receive();
            }
        }

        throw new InputException($"{Url} did not answer {method} in {patience.TotalSeconds} s");
    }

    /// <summary>After a failure or a stall, the next read finds the connection closed and reports it.</summary>
    private void Write(ReadOnlySpan<byte> bytes)
    {
        isBroken = isBroken || !(tls?.TrySend(bytes) ?? Socket.Send(bytes, SocketFlags.None, out _) == bytes.Length);
    }
}
