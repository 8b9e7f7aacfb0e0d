using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace StreamConceal.Cli.Serve.Workers;

/// <summary>
/// A Unix socket between the service and a worker. Its name is abstract (see unix(7)), so it needs no writable folder and
/// leaves nothing behind. Any process can reach such a name, so each side checks the other's process id.
/// </summary>
internal sealed class LocalLink(Socket socket) : NetworkStream(socket, ownsSocket: true)
{
    // SOL_SOCKET and SO_PEERCRED.
    private const int SocketLevel = 1;
    private const int PeerCredentials = 17;

    private const int MaxMessageLength = 16 << 20;

    public int PeerId
    {
        get
        {
            Span<int> credentials = stackalloc int[3];
            Socket.GetRawSocketOption(SocketLevel, PeerCredentials, MemoryMarshal.AsBytes(credentials));
            return credentials[0];
        }
    }

    /// <summary>Whether an exception only says that the other side has gone, or that we have closed this one.</summary>
    public static bool IsBroken(Exception failure) => failure is IOException or SocketException or ObjectDisposedException;

    public static Socket Listen(out string address)
    {
        address = $"streamconceal-{Guid.NewGuid():N}";
        Socket listener = NewSocket();
        listener.Bind(EndPointOf(address));
        listener.Listen();
        return listener;
    }

    /// <summary>Waits for a call from one process, and turns away any other.</summary>
    public static LocalLink Accept(Socket listener, int peerId)
    {
        while (true)
        {
            LocalLink link = new(listener.Accept());
            if (link.PeerId == peerId)
            {
                return link;
            }

            link.Dispose();
        }
    }

    public static LocalLink Connect(string address)
    {
        Socket socket = NewSocket();
        try
        {
            socket.Connect(EndPointOf(address));
            return new LocalLink(socket);
        }
        catch (SocketException)
        {
            socket.Dispose();
            throw;
        }
    }

    public void Send<T>(T message, JsonTypeInfo<T> type)
    {
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(message, type);
        Write([.. BitConverter.GetBytes(json.Length), .. json]);
    }

    /// <exception cref="IOException">The connection has ended.</exception>
    public T Receive<T>(JsonTypeInfo<T> type)
    {
        int length = 0;
        ReadExactly(MemoryMarshal.AsBytes(new Span<int>(ref length)));
        byte[] json = length is >= 0 and <= MaxMessageLength ? new byte[length] : throw new IOException("a message is too long");
        ReadExactly(json);
        return JsonSerializer.Deserialize(json, type)!;
    }

    private static Socket NewSocket() => new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);

    private static UnixDomainSocketEndPoint EndPointOf(string address) => new($"\0{address}");
}
