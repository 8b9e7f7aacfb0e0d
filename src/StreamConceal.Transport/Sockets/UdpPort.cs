using System.Buffers.Binary;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Sockets;

/// <summary>One bound UDP socket.</summary>
internal sealed class UdpPort : IDisposable
{
    /// <summary>Room for the burst of a large keyframe. The system may grant less.</summary>
    public const int WantedBufferBytes = 8 << 20;

    // Linux: SOL_SOCKET, SO_RCVBUFFORCE, SO_MEMINFO and the place of SK_MEMINFO_DROPS in it.
    private const int SocketLevel = 1;
    private const int ForcedBufferOption = 33;
    private const int MemoryInfoOption = 55;
    private const int DropsIndex = 8;

    private readonly SocketAddress sender;
    private bool countsDrops = OperatingSystem.IsLinux();

    private UdpPort(Socket socket)
    {
        Socket = socket;
        sender = new SocketAddress(socket.AddressFamily);
        Local = UdpAddress.From((IPEndPoint)socket.LocalEndPoint!);
    }

    public Socket Socket { get; }

    public UdpAddress Local { get; }

    /// <summary>Binds, and joins the group if the address is a multicast one.</summary>
    /// <exception cref="InputException">The port or the group cannot be had.</exception>
    public static UdpPort Bind(IPEndPoint local, string? multicastInterface = null, GroupSources? sources = null)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(local.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            AskForBuffer(socket);
            if (IsMulticast(local.Address))
            {
                Join(socket, local, multicastInterface, sources);
            }
            else
            {
                if (local.Address.Equals(IPAddress.IPv6Any))
                {
                    socket.DualMode = true;
                }

                socket.Bind(local);
            }

            socket.Blocking = false;
            return new UdpPort(socket);
        }
        catch (Exception error) when (error is SocketException or InputException)
        {
            socket?.Dispose();
            string cause = (error as SocketException)?.SocketErrorCode switch
            {
                { } code when Explain(code) is { } known => known,
                not null when IsMulticast(local.Address) => $"{error.Message}; name the group's interface with --interface",
                _ => error.Message,
            };
            throw new InputException($"Cannot listen on UDP {local}: {cause}", error);
        }
    }

    /// <summary>Why a port cannot be bound, for the usual causes.</summary>
    public static string? Explain(SocketError error) => error switch
    {
        SocketError.AddressAlreadyInUse => "the port is in use",
        SocketError.AddressNotAvailable => "that is not an address of this machine; 0.0.0.0 stands for all of them",
        SocketError.AccessDenied => "permission denied",
        _ => null,
    };

    /// <summary>Binds any free even port and the one above it (RFC 3550 §11).</summary>
    /// <exception cref="InputException">No pair is free.</exception>
    public static UdpPort[] BindPair(IPAddress address)
    {
        const int Attempts = 50;
        for (int attempt = 1; ; attempt++)
        {
            UdpPort first = Bind(new IPEndPoint(address, 0));
            try
            {
                UdpPort second = Bind(new IPEndPoint(address, first.Local.Port ^ 1));
                return first.Local.Port % 2 == 0 ? [first, second] : [second, first];
            }
            catch (InputException)
            {
                first.Dispose();
                if (attempt == Attempts)
                {
                    throw;
                }
            }
        }
    }

    public static bool IsMulticast(IPAddress address) =>
        address.IsIPv6Multicast
            || (address.AddressFamily == AddressFamily.InterNetwork && address.GetAddressBytes()[0] >> 4 == 14);

    /// <summary>
    /// Takes a waiting datagram. False if there is none after all, or if the system reports an earlier send instead.
    /// </summary>
    public bool TryReceive(Span<byte> buffer, out int length, out UdpAddress source)
    {
        try
        {
            length = Socket.ReceiveFrom(buffer, SocketFlags.None, sender);
        }
        catch (SocketException)
        {
            (length, source) = (0, default);
            return false;
        }

        // The layouts of sockaddr_in and sockaddr_in6.
        ReadOnlySpan<byte> raw = sender.Buffer.Span;
        ReadOnlySpan<byte> host = sender.Family == AddressFamily.InterNetwork ? raw[4..8] : raw[8..24];
        source = UdpAddress.From(host, BinaryPrimitives.ReadUInt16BigEndian(raw[2..]));
        return true;
    }

    /// <summary>Sends if it can; what is sent this way may be lost anyway.</summary>
    public void TrySend(ReadOnlySpan<byte> payload, UdpAddress destination)
    {
        try
        {
            Socket.SendTo(payload, destination.ToEndPoint());
        }
        catch (SocketException)
        {
        }
    }

    /// <summary>How many datagrams have overflowed the socket's buffer; zero where the system does not tell.</summary>
    public long CountDrops()
    {
        Span<uint> info = stackalloc uint[DropsIndex + 1];
        try
        {
            countsDrops =
                countsDrops && Socket.GetRawSocketOption(SocketLevel, MemoryInfoOption, MemoryMarshal.AsBytes(info)) > 0;
        }
        catch (SocketException)
        {
            countsDrops = false;
        }

        return info[DropsIndex];
    }

    public void Dispose() => Socket.Dispose();

    private static void AskForBuffer(Socket socket)
    {
        try
        {
            socket.ReceiveBufferSize = WantedBufferBytes;
            if (OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess && socket.ReceiveBufferSize < WantedBufferBytes)
            {
                socket.SetRawSocketOption(SocketLevel, ForcedBufferOption, BitConverter.GetBytes(WantedBufferBytes));
            }
        }
        catch (SocketException)
        {
            // The granted size stays; an overflow is reported when it happens.
        }
    }

    private static void Join(Socket socket, IPEndPoint group, string? interfaceName, GroupSources? sources)
    {
        bool isIPv4 = group.AddressFamily == AddressFamily.InterNetwork;
        int index = interfaceName is null ? (isIPv4 ? 0 : (int)group.Address.ScopeId) : FindInterface(interfaceName, isIPv4);
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true);

        // Bound to the group, the socket gets no other group's datagrams for the same port. Windows cannot do that.
        IPAddress address = isIPv4 ? group.Address : new IPAddress(group.Address.GetAddressBytes(), index);
        socket.Bind(
            new IPEndPoint(OperatingSystem.IsWindows() ? (isIPv4 ? IPAddress.Any : IPAddress.IPv6Any) : address, group.Port));
        if (sources is not { AreExcluded: false })
        {
            socket.SetSocketOption(
                isIPv4 ? SocketOptionLevel.IP : SocketOptionLevel.IPv6,
                SocketOptionName.AddMembership,
                isIPv4 ? new MulticastOption(address, index) : new IPv6MulticastOption(address, index));
        }

        sources?.Apply(socket, address, index);
    }

    private static int FindInterface(string name, bool isIPv4)
    {
        NetworkInterface[] all = NetworkInterface.GetAllNetworkInterfaces();
        IPInterfaceProperties properties = Array.Find(all, Matches)?.GetIPProperties() ?? throw new InputException(
            $"there is no network interface {name}; this machine has {string.Join(", ", all.Select(known => known.Name))}");
        return isIPv4 ? properties.GetIPv4Properties().Index : properties.GetIPv6Properties().Index;

        bool Matches(NetworkInterface candidate) =>
            candidate.Name == name || candidate.GetIPProperties().UnicastAddresses.Any(own => own.Address.ToString() == name);
    }
}
