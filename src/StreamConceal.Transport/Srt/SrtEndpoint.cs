using System.Net;
using System.Net.Sockets;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Native;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Srt;

/// <summary>An SRT connection, and who is at its other end.</summary>
internal sealed record SrtConnection(SrtSocket Socket, UdpAddress Peer) : IDisposable
{
    public void Dispose() => Socket.Dispose();
}

/// <summary>Makes SRT connections, as the caller or as the listener.</summary>
internal sealed class SrtEndpoint : IDisposable
{
    /// <summary>How long a read waits, and so how soon a cancellation is seen.</summary>
    public static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(50);

    private const int ConnectMilliseconds = 3000;

    /// <summary>A caller that libsrt has admitted is there to be accepted long before this.</summary>
    private static readonly TimeSpan LongestHandshake = TimeSpan.FromSeconds(1);

    private readonly SrtUrl url;
    private readonly NetworkClock clock;
    private readonly SrtSocket? listener;

    /// <summary>The first caller since the last that was accepted. libsrt's thread sets it.</summary>
    private volatile Attempt? attempt;

    /// <summary>A listener binds its port at once.</summary>
    /// <exception cref="InputException">The port cannot be had.</exception>
    public SrtEndpoint(SrtUrl url, TimeSpan latency, Func<UdpAddress, bool> allows, NetworkClock clock)
    {
        (this.url, Latency, this.clock) = (url, latency, clock);
        if (!url.IsListener)
        {
            return;
        }

        IPEndPoint local = new(UdpUrl.Resolve(url.Host), url.Port);
        listener = CreateSocket();
        listener.Set(SrtOption.BlocksOnReceive, 0);
        listener.Set(SrtOption.SharesPort, 0);
        listener.Set(SrtOption.IPv6Only, local.Address.Equals(IPAddress.IPv6Any) ? 0 : -1);
        if (listener.Listen(local, Admit) is var error and not SocketError.Success)
        {
            Dispose();
            throw new InputException($"Cannot listen on {url}: {UdpPort.Explain(error)}");
        }

        bool Admit(IPEndPoint caller)
        {
            bool isAllowed = allows(UdpAddress.From(caller));
            attempt ??= new Attempt(UdpAddress.From(caller), clock.Now, isAllowed);
            return isAllowed;
        }
    }

    public TimeSpan Latency { get; }

    /// <summary>Why the latest caller that was not accepted was turned away.</summary>
    public string? Refusal { get; private set; }

    /// <summary>A caller that is waiting, or null.</summary>
    public SrtConnection? Accept()
    {
        Attempt? earlier = attempt is { } known && clock.Now - known.At > LongestHandshake ? known : null;
        if (listener?.Accept() is var (socket, peer))
        {
            (attempt, Refusal) = (null, null);
            socket.Set(SrtOption.BlocksOnReceive, 1);
            return new SrtConnection(socket, UdpAddress.From(peer));
        }

        // libsrt tells the reason to the caller alone, but in live mode there is hardly another.
        if (earlier is not null)
        {
            string cause = !earlier.IsAllowed ? "--source does not allow it"
                : url.Passphrase is null ? "it has a passphrase, and the URL has none"
                : "its passphrase is wrong or missing";
            (attempt, Refusal) = (null, $"{url} has refused a caller from {earlier.Host.ToEndPoint().Address}: {cause}");
        }

        return null;
    }

    /// <exception cref="InputException">The listener does not answer, or refuses.</exception>
    public SrtConnection Call(CancellationToken cancellation)
    {
        IPEndPoint peer = new(UdpUrl.Resolve(url.Host), url.Port);
        SrtSocket socket = CreateSocket();
        if (url.StreamId is { } id)
        {
            socket.Set(SrtOption.StreamId, id);
        }

        if (socket.Connect(peer) is not { } rejection)
        {
            return new SrtConnection(socket, UdpAddress.From(peer));
        }

        socket.Dispose();
        cancellation.ThrowIfCancellationRequested();
        throw new InputException(rejection switch
        {
            SrtRejection.WrongPassphrase => $"{url} refused the passphrase",
            SrtRejection.OneSideEncrypts when url.Passphrase is null => $"{url} needs a passphrase: add ?passphrase=TEXT",
            SrtRejection.OneSideEncrypts => $"{url} does not encrypt, but the URL has a passphrase",
            SrtRejection.Timeout or SrtRejection.Unknown =>
                $"Cannot connect to {url}: no answer in {ConnectMilliseconds / 1000} s; to wait for a caller, add ?mode=listener",
            _ => $"{url} refused the connection with reason {(int)rejection}; check the streamid and the passphrase",
        });
    }

    public void Dispose() => listener?.Dispose();

    private SrtSocket CreateSocket()
    {
        SrtSocket socket = new();
        socket.Set(SrtOption.ReceiveLatency, (int)Latency.TotalMilliseconds);
        socket.Set(SrtOption.ReceiveTimeout, (int)Slice.TotalMilliseconds);
        socket.Set(SrtOption.ConnectTimeout, ConnectMilliseconds);

        // A peer speaks at least once a second, and one that has restarted must be called anew.
        socket.Set(SrtOption.PeerIdleTimeout, ConnectMilliseconds);
        if (url.Passphrase is { } passphrase)
        {
            socket.Set(SrtOption.KeyLength, url.KeyLength ?? 0);
            socket.Set(SrtOption.Passphrase, passphrase);
        }

        return socket;
    }

    private sealed record Attempt(UdpAddress Host, TimeSpan At, bool IsAllowed);
}
