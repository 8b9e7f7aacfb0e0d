using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;

namespace StreamConceal.Transport.Native;

/// <summary>libsrt's <c>SRT_SOCKOPT</c>, as far as we use it.</summary>
internal enum SrtOption
{
    BlocksOnReceive = 2,
    ReceiveTimeout = 14,
    SharesPort = 15,
    Passphrase = 26,
    KeyLength = 27,
    ConnectTimeout = 36,
    ReceiveLatency = 43,
    StreamId = 46,
    IPv6Only = 54,
    PeerIdleTimeout = 55,
}

/// <summary>libsrt's <c>SRT_REJECT_REASON</c>, as far as we explain it. Servers have reasons of their own from 1000 on.</summary>
internal enum SrtRejection
{
    Unknown = 0,
    WrongPassphrase = 10,
    OneSideEncrypts = 11,
    Timeout = 16,
}

/// <summary>A socket of libsrt in live mode.</summary>
internal sealed unsafe partial class SrtSocket : IDisposable
{
    /// <summary>A message is one packet.</summary>
    public const int LongestMessage = 1500;

    private const string Library = "libsrt.so.1.5";

    private readonly int id;
    private GCHandle<Func<IPEndPoint, bool>> admission;
    private bool isClosed;

    /// <exception cref="InputException">The library is missing.</exception>
    public SrtSocket()
    {
        const int Critical = 2;
        NativeLibraries.Require(Library, "run ./build.sh, or install libsrt1.5-openssl");

        // It would write to standard error by itself. Start-ups are counted, and each has its clean-up in Dispose.
        SetLogLevel(Critical);
        _ = Startup();
        id = CreateSocket();
    }

    private SrtSocket(int id)
    {
        _ = Startup();
        this.id = id;
    }

    /// <summary>How many packets have been seen missing, whether they came after all or not.</summary>
    public int PacketsMissed
    {
        get
        {
            // The place of pktRcvLossTotal in SRT_TRACEBSTATS, which grows with each release.
            int* statistics = stackalloc int[512];
            return GetStatistics(id, statistics, clear: 0) == 0 ? statistics[7] : 0;
        }
    }

    public void Set(SrtOption option, int value) => _ = SetOption(id, option, &value, sizeof(int));

    public void Set(SrtOption option, string value)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(value);
        fixed (byte* start = bytes)
        {
            if (SetOption(id, option, start, bytes.Length) != 0)
            {
                throw new InputException($"libsrt does not take this {option}");
            }
        }
    }

    /// <summary>Waits for the connection; gives null once it is there.</summary>
    public SrtRejection? Connect(IPEndPoint peer)
    {
        SocketAddress address = peer.Serialize();
        return Connect(id, address.Buffer.Span, address.Size) >= 0 ? null : GetRejectReason(id);
    }

    /// <summary>
    /// <paramref name="admits"/> is asked about each caller, on libsrt's thread, before the passphrase is checked.
    /// </summary>
    public SocketError Listen(IPEndPoint local, Func<IPEndPoint, bool> admits)
    {
        SocketAddress address = local.Serialize();
        admission = new(admits);
        _ = SetListenCallback(id, &OnCaller, GCHandle<Func<IPEndPoint, bool>>.ToIntPtr(admission));
        if (Bind(id, address.Buffer.Span, address.Size) == 0 && Listen(id, backlog: 1) == 0)
        {
            return SocketError.Success;
        }

        const int PermissionDenied = 13, NotAvailable = 99;
        _ = GetLastError(out int systemError);
        return systemError switch
        {
            PermissionDenied => SocketError.AccessDenied,
            NotAvailable => SocketError.AddressNotAvailable,
            _ => SocketError.AddressAlreadyInUse,
        };
    }

    /// <summary>The next caller; null if there is none, and the socket does not block.</summary>
    public (SrtSocket Socket, IPEndPoint Peer)? Accept()
    {
        int length = 128;
        byte* address = stackalloc byte[length];
        int accepted = Accept(id, address, &length);
        return accepted < 0 ? null : (new SrtSocket(accepted), ToEndPoint(address));
    }

    /// <summary>Gives a message's length and its packet's sequence number; 0 after a time-out, and -1 at the end.</summary>
    public int Receive(Span<byte> buffer, out int sequence)
    {
        // SRT_MSGCTRL has 48 bytes, with pktseq at 24.
        int* control = stackalloc int[16];
        int length = ReceiveMessage(id, buffer, buffer.Length, control);
        sequence = control[6];
        const int NothingYet = 6002, TimedOut = 6003;
        return length > 0 ? length : length < 0 && GetLastError(out _) is NothingYet or TimedOut ? 0 : -1;
    }

    public void Dispose()
    {
        if (!isClosed)
        {
            isClosed = true;
            _ = Close(id);
            _ = Cleanup();
            admission.Dispose();
        }
    }

    /// <summary>The layouts of sockaddr_in and sockaddr_in6.</summary>
    private static IPEndPoint ToEndPoint(byte* address)
    {
        const int IPv4 = 2;
        ReadOnlySpan<byte> host = *(ushort*)address == IPv4 ? new(address + 4, 4) : new(address + 8, 16);
        return new IPEndPoint(new IPAddress(host), (address[2] << 8) | address[3]);
    }

    [UnmanagedCallersOnly]
    private static int OnCaller(nint opaque, int socket, int version, byte* address, byte* streamId)
    {
        try
        {
            return GCHandle<Func<IPEndPoint, bool>>.FromIntPtr(opaque).Target(ToEndPoint(address)) ? 0 : -1;
        }
        catch (Exception)
        {
            return -1;
        }
    }

    [LibraryImport(Library, EntryPoint = "srt_startup")]
    private static partial int Startup();

    [LibraryImport(Library, EntryPoint = "srt_cleanup")]
    private static partial int Cleanup();

    [LibraryImport(Library, EntryPoint = "srt_setloglevel")]
    private static partial void SetLogLevel(int level);

    [LibraryImport(Library, EntryPoint = "srt_getlasterror")]
    private static partial int GetLastError(out int systemError);

    [LibraryImport(Library, EntryPoint = "srt_create_socket")]
    private static partial int CreateSocket();

    [LibraryImport(Library, EntryPoint = "srt_close")]
    private static partial int Close(int socket);

    [LibraryImport(Library, EntryPoint = "srt_setsockflag")]
    private static partial int SetOption(int socket, SrtOption option, void* value, int length);

    [LibraryImport(Library, EntryPoint = "srt_connect")]
    private static partial int Connect(int socket, ReadOnlySpan<byte> address, int length);

    [LibraryImport(Library, EntryPoint = "srt_getrejectreason")]
    private static partial SrtRejection GetRejectReason(int socket);

    [LibraryImport(Library, EntryPoint = "srt_bind")]
    private static partial int Bind(int socket, ReadOnlySpan<byte> address, int length);

    [LibraryImport(Library, EntryPoint = "srt_listen_callback")]
    private static partial int SetListenCallback(
        int socket, delegate* unmanaged<nint, int, int, byte*, byte*, int> callback, nint opaque);

    [LibraryImport(Library, EntryPoint = "srt_listen")]
    private static partial int Listen(int socket, int backlog);

    [LibraryImport(Library, EntryPoint = "srt_accept")]
    private static partial int Accept(int socket, byte* address, int* length);

    [LibraryImport(Library, EntryPoint = "srt_recvmsg2")]
    private static partial int ReceiveMessage(int socket, Span<byte> buffer, int length, int* control);

    [LibraryImport(Library, EntryPoint = "srt_bstats")]
    private static partial int GetStatistics(int socket, int* statistics, int clear);
}
