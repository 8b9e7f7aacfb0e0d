using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Sockets;

/// <summary>Receives on some UDP ports with one thread, and wakes its sink at its deadlines.</summary>
internal sealed class UdpListener(NetworkClock clock, ILogger logger) : IDatagramSource
{
    /// <summary>How soon a cancellation is seen on a silent port.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan DropCheckInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan DropWarningInterval = TimeSpan.FromSeconds(30);

    private readonly List<UdpPort> ports = [];
    private readonly List<Socket> ready = [];
    private readonly byte[] buffer = new byte[ushort.MaxValue];
    private TimeSpan nextDropCheck;
    private TimeSpan nextDropWarning;
    private long drops;

    public bool IsLive => true;

    public double? Progress => null;

    public TimeSpan Now => clock.Now;

    public IReadOnlyList<UdpPort> Ports => ports;

    /// <summary>Told how many more datagrams have overflowed a socket's buffer.</summary>
    public Action<long>? OnKernelDrops { get; set; }

    /// <summary>Listens on the one port of an rtp:// or udp:// URL.</summary>
    /// <exception cref="InputException">The URL is wrong, or the port cannot be had.</exception>
    public static UdpListener Open(string url, string? multicastInterface, ILogger logger, TimeProvider time)
    {
        (string host, int port) = UdpUrl.Parse(url);
        var listener = new UdpListener(new NetworkClock(time), logger);
        listener.Add(UdpPort.Bind(new IPEndPoint(UdpUrl.Resolve(host), port), multicastInterface, UdpUrl.SourcesOf(url)));
        return listener;
    }

    /// <summary>Takes over a port.</summary>
    public void Add(UdpPort port) => ports.Add(port);

    public void Run(IDatagramSink sink, CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            Poll(sink, alsoWakeFor: null);
        }

        Drain(sink);
        sink.Complete();
    }

    /// <summary>Gives the sink what has already arrived.</summary>
    public void Drain(IDatagramSink sink)
    {
        // What had reached the machine belongs to the recording, but a flood must not keep us here.
        int left = ports.Count == 0 ? 0 : InputLimits.ReorderPackets;
        while (left-- > 0 && Receive(sink, TimeSpan.Zero, alsoWakeFor: null))
        {
        }

        CheckDrops();
    }

    /// <summary>Waits briefly, and gives the sink what arrives or falls due. True if the other socket can be read.</summary>
    public bool Poll(IDatagramSink sink, Socket? alsoWakeFor)
    {
        // The system counts whole milliseconds, and rounding down would spin.
        double wait = Math.Clamp((sink.NextDeadline - Now ?? LongestWait).TotalMilliseconds, 0, LongestWait.TotalMilliseconds);
        if (!Receive(sink, TimeSpan.FromMilliseconds(Math.Ceiling(wait)), alsoWakeFor) && sink.NextDeadline <= Now)
        {
            sink.AdvanceTo(Now);
        }

        if (Now >= nextDropCheck)
        {
            CheckDrops();
        }

        return alsoWakeFor is not null && ready.Contains(alsoWakeFor);
    }

    /// <summary>Sends from the port with the given number, or else from the first.</summary>
    public void Send(ReadOnlySpan<byte> payload, int localPort, UdpAddress destination) =>
        (ports.Find(port => port.Local.Port == localPort) ?? ports[0]).TrySend(payload, destination);

    public void Dispose() => ports.ForEach(port => port.Dispose());

    private bool Receive(IDatagramSink sink, TimeSpan wait, Socket? alsoWakeFor)
    {
        ready.Clear();
        foreach (UdpPort port in ports)
        {
            ready.Add(port.Socket);
        }

        if (alsoWakeFor is not null)
        {
            ready.Add(alsoWakeFor);
        }

        Socket.Select(ready, null, null, wait);
        bool received = false;
        foreach (UdpPort port in ports)
        {
            if (ready.Contains(port.Socket) && port.TryReceive(buffer, out int length, out UdpAddress source))
            {
                sink.OnDatagram(new Datagram(buffer.AsSpan(0, length), Now, source, port.Local));
                received = true;
            }
        }

        return received;
    }

    private void CheckDrops()
    {
        nextDropCheck = Now + DropCheckInterval;
        long total = ports.Sum(port => port.CountDrops());
        if (total <= drops)
        {
            return;
        }

        OnKernelDrops?.Invoke(total - drops);
        drops = total;
        if (Now >= nextDropWarning)
        {
            nextDropWarning = Now + DropWarningInterval;
            logger.KernelDropped(total, ports[0].Socket.ReceiveBufferSize >> 10, UdpPort.WantedBufferBytes);
        }
    }
}
