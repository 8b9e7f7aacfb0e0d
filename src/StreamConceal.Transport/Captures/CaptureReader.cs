using System.Buffers.Binary;
using System.IO.Compression;
using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Captures;

/// <summary>Reads the UDP datagrams of a pcap or pcapng file, gzipped or not.</summary>
internal sealed class CaptureReader : IDatagramSource
{
    private const int UdpHeaderLength = 8;

    private readonly Stream source;
    private readonly Stream content;
    private readonly long length;
    private readonly string name;
    private readonly ILogger logger;
    private readonly CaptureFile file;
    private readonly IpReassembler fragments = new();
    private long position;
    private TimeSpan correction;

    /// <summary>Takes over a stream that can go back to its start. A pipe gives its length as zero.</summary>
    /// <exception cref="InputException">It is not a capture.</exception>
    public CaptureReader(Stream source, string name, ILogger logger)
    {
        (this.source, this.name, this.logger, length) = (source, name, logger, source.Length);
        Span<byte> magic = stackalloc byte[4];
        source.ReadAtLeast(magic, 2, throwOnEndOfStream: false);
        source.Position = 0;
        content = IsGzip(magic) ? new BufferedStream(new GZipStream(source, CompressionMode.Decompress), 1 << 16) : source;
        try
        {
            content.ReadExactly(magic);
            file = CaptureFile.Open(content, magic) ?? throw new InvalidDataException();
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            content.Dispose();
            throw new InputException($"{name} is not a pcap or pcapng capture", error);
        }
    }

    public bool IsLive => false;

    public double? Progress => length == 0 ? null : (double)position / length;

    /// <summary>The time of the latest datagram. It never runs backwards, though a capture's clock may.</summary>
    public TimeSpan Now { get; private set; }

    /// <summary>Bytes read so far, after decompression.</summary>
    public long Offset => file.Offset;

    /// <summary>Why reading stopped before the end of the file, if it did.</summary>
    public string? Fault => file.Fault;

    /// <summary>UDP packets that were skipped because the capture kept only their first <see cref="SnapLength"/> bytes.</summary>
    public long PacketsCut { get; private set; }

    public int SnapLength { get; private set; }

    public int? UnknownLinkType { get; private set; }

    /// <exception cref="InputException">The file cannot be read, or is not a capture.</exception>
    public static CaptureReader Open(string path, ILogger logger) => new(InputFile.Open(path), path, logger);

    public static bool Recognizes(ReadOnlySpan<byte> start) => IsGzip(start) || CaptureFile.HasMagic(start);

    /// <summary>The datagram's bytes are valid until the next call.</summary>
    public bool TryRead(out Datagram datagram)
    {
        while (file.TryRead(out CapturedFrame frame))
        {
            position = source.Position;
            if (TryUnwrap(frame, out datagram))
            {
                return true;
            }
        }

        datagram = default;
        return false;
    }

    public void Run(IDatagramSink sink, CancellationToken cancellation)
    {
        TimeSpan passed = TimeSpan.MinValue;
        while (!cancellation.IsCancellationRequested && TryRead(out Datagram datagram))
        {
            while (sink.NextDeadline is { } deadline && deadline <= datagram.Time && deadline > passed)
            {
                Now = passed = deadline;
                sink.AdvanceTo(deadline);
            }

            Now = datagram.Time;
            sink.OnDatagram(datagram);
        }

        sink.Complete();
        if (Fault is { } fault)
        {
            logger.CaptureStopsEarly(name, fault);
        }

        if (PacketsCut > 0)
        {
            logger.PacketsCutBySnapLength(name, PacketsCut, SnapLength);
        }
    }

    public void Dispose() => content.Dispose();

    private static bool IsGzip(ReadOnlySpan<byte> start) => start is [0x1F, 0x8B, ..];

    /// <summary>A small step back is two interfaces out of order. After a large one, the clock must not stand still.</summary>
    private void Advance(TimeSpan captured)
    {
        if (Now - captured - correction > TimeSpan.FromSeconds(1) && Now < TimeSpan.MaxValue / 4)
        {
            correction = Now - captured;
        }

        Now = captured + correction > Now ? captured + correction : Now;
    }

    private bool TryUnwrap(CapturedFrame frame, out Datagram datagram)
    {
        datagram = default;
        if (!LinkLayer.TryUnwrap(frame, out ReadOnlySpan<byte> bytes))
        {
            UnknownLinkType = frame.LinkType;
            return false;
        }

        if (!IpPacket.TryParse(bytes, out IpPacket packet))
        {
            return false;
        }

        if (packet.IsCut)
        {
            PacketsCut++;
            SnapLength = frame.Bytes.Length;
            return false;
        }

        ReadOnlySpan<byte> udp = packet.Payload;
        if ((packet.IsFragment && !fragments.TryAdd(packet, frame.Time, out udp)) || udp.Length < UdpHeaderLength)
        {
            return false;
        }

        int end = BinaryPrimitives.ReadUInt16BigEndian(udp[4..]);
        if (end < UdpHeaderLength || end > udp.Length)
        {
            return false;
        }

        Advance(frame.Time);
        datagram = new Datagram(
            udp[UdpHeaderLength..end],
            Now,
            UdpAddress.From(packet.Source, BinaryPrimitives.ReadUInt16BigEndian(udp)),
            UdpAddress.From(packet.Destination, BinaryPrimitives.ReadUInt16BigEndian(udp[2..])));
        return true;
    }
}
