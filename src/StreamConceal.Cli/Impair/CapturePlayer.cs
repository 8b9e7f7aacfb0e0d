using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using StreamConceal.Transport;
using StreamConceal.Transport.Captures;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Cli.Impair;

/// <summary>Plays a capture: all its UDP datagrams, or those for one port and its RTCP neighbour.</summary>
internal sealed class CapturePlayer
{
    private readonly string path;

    /// <param name="path">The capture.</param>
    /// <param name="port">The port that the user chose, if any.</param>
    /// <param name="needsOnePort">Whether to take the busiest port when the user chose none.</param>
    /// <exception cref="InputException">There would be nothing to play.</exception>
    public CapturePlayer(string path, int? port, bool needsOnePort)
    {
        this.path = path;
        using CaptureReader capture = CaptureReader.Open(path, NullLogger.Instance);
        Dictionary<int, long> bytesByPort = [];
        while (capture.TryRead(out Datagram datagram))
        {
            int to = datagram.Destination.Port;
            bytesByPort[to] = bytesByPort.GetValueOrDefault(to) + datagram.Payload.Length;
        }

        if (bytesByPort.Count == 0)
        {
            string cause = capture.PacketsCut > 0 ? $": its snap length cut them to {capture.SnapLength} bytes" : string.Empty;
            throw new InputException($"{path} holds no whole UDP datagram{cause}");
        }

        int busiest = bytesByPort.MaxBy(flow => flow.Value).Key;
        Port = port is null || bytesByPort.ContainsKey(port.Value)
            ? port ?? (needsOnePort ? busiest : null)
            : throw new InputException($"{path} holds nothing for UDP port {port}; its busiest port is {busiest}");
    }

    /// <summary>Null for all.</summary>
    public int? Port { get; }

    public void Play(IDatagramSink sink, ILogger logger, CancellationToken cancellation)
    {
        using CaptureReader capture = CaptureReader.Open(path, logger);
        capture.Run(Port is { } port ? new PortFilter(port, sink) : sink, cancellation);
    }

    private sealed class PortFilter(int port, IDatagramSink next) : IDatagramSink
    {
        public TimeSpan? NextDeadline => next.NextDeadline;

        public void OnDatagram(in Datagram datagram)
        {
            if (datagram.Destination.Port - port is 0 or 1)
            {
                next.OnDatagram(datagram);
            }
        }

        public void AdvanceTo(TimeSpan now) => next.AdvanceTo(now);

        public void Complete() => next.Complete();
    }
}
