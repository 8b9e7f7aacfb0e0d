using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace StreamConceal.Testing;

/// <summary>
/// Finds ports for another process to bind. They lie below the kernel's ephemeral range, so that no outgoing socket
/// takes one in the meantime, and none is handed out twice in a process.
/// </summary>
public static class FreePort
{
    private const int First = 12_000;
    private const int Count = 20_000;
    private const int Spacing = 4;

    private static int slot = Random.Shared.Next(Count / Spacing);

    /// <summary>An even port with the next three free too: room for RTP and RTCP of video and audio.</summary>
    public static int Udp() => Find(SocketType.Dgram, ProtocolType.Udp);

    public static int Tcp() => Find(SocketType.Stream, ProtocolType.Tcp);

    /// <summary>Whether some socket on this machine has the port. Asking does not disturb it.</summary>
    public static bool IsUdpBound(int port) =>
        IPGlobalProperties.GetIPGlobalProperties().GetActiveUdpListeners().Any(listener => listener.Port == port);

    public static bool IsTcpListening(int port) =>
        IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(listener => listener.Port == port);

    private static int Find(SocketType type, ProtocolType protocol)
    {
        for (int attempt = 0; attempt < Count / Spacing; attempt++)
        {
            int port = First + (Interlocked.Increment(ref slot) * Spacing % Count);
            if (Enumerable.Range(port, Spacing).All(candidate => CanBind(candidate, type, protocol)))
            {
                return port;
            }
        }

        throw new InvalidOperationException($"No free {protocol} port from {First} to {First + Count}.");
    }

    private static bool CanBind(int port, SocketType type, ProtocolType protocol)
    {
        using Socket socket = new(AddressFamily.InterNetwork, type, protocol);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            return false;
        }
    }
}
