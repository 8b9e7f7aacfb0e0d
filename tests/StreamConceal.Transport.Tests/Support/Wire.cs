using System.Net;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Sending;

namespace StreamConceal.Transport.Tests.Support;

/// <summary>One RTP packet of a made-up sender, with every field open to abuse.</summary>
internal sealed record WirePacket(byte[] Payload, int Picture)
{
    public uint Timestamp { get; init; } = (uint)(Picture * Pictures.Step);

    public TimeSpan Time { get; init; } = TimeSpan.FromSeconds(Picture / 30.0);

    public int Sequence { get; init; }

    public bool Marker { get; init; }

    public int PayloadType { get; init; } = 96;

    public uint Ssrc { get; init; } = 0x1111_1111;

    /// <summary>The padding bit, the extension bit and the CSRC count; what they announce is part of the payload.</summary>
    public int Flags { get; init; }

    public UdpAddress Source { get; init; } = Wire.Address("192.0.2.1:4000");

    public UdpAddress Destination { get; init; } = Wire.Address("192.0.2.9:5004");

    /// <summary>Its retransmission in an SSRC of its own (RFC 4588 §4), some seconds later.</summary>
    public WirePacket Again(double seconds) => this with
    {
        PayloadType = 97,
        Ssrc = 9,
        Sequence = 1,
        Time = Time + TimeSpan.FromSeconds(seconds),
        Payload = [.. Wire.Bytes(Sequence, 2), .. Payload],
    };

    public RecordedDatagram ToDatagram() => new(
        [(byte)(0x80 | Flags), (byte)((Marker ? 0x80 : 0) | PayloadType), .. Wire.Bytes(Sequence, 2), .. Wire.Bytes(Timestamp, 4),
            .. Wire.Bytes(Ssrc, 4), .. Payload],
        Time,
        Source,
        Destination);
}

/// <summary>
/// A packetizer of the tests' own, so that a misreading of the RFC in the product's cannot hide one in the receiver.
/// </summary>
internal static class Wire
{
    public static UdpAddress Address(string text) => UdpAddress.From(IPEndPoint.Parse(text));

    public static byte[] Bytes(long value, int length) =>
        [.. Enumerable.Range(1, length).Select(i => (byte)(value >> (8 * (length - i))))];

    public static IEnumerable<byte[]> Fragments(byte[] nal, int size = 100)
    {
        byte[][] parts = [.. nal.Skip(1).Chunk(size)];
        return parts.Select((part, i) => (byte[])
            [(byte)((nal[0] & 0xE0) | 28), (byte)((i == 0 ? 0x80 : 0) | (i == parts.Length - 1 ? 0x40 : 0) | (nal[0] & 31)),
                .. part]);
    }

    public static IEnumerable<byte[]> Payloads(IEnumerable<byte[]> nals, int size = 100) =>
        nals.SelectMany(nal => nal.Length <= size ? [nal] : Fragments(nal, size));

    public static byte[] Aggregate(IEnumerable<byte[]> nals) =>
        [0x78, .. nals.SelectMany(nal => (byte[])[.. Bytes(nal.Length, 2), .. nal])];

    /// <summary>By default, each slice of <see cref="Pictures.Make"/> takes three packets.</summary>
    public static List<WirePacket> Pack(List<List<byte[]>> pictures, Func<List<byte[]>, IEnumerable<byte[]>>? payloads = null) =>
        pictures
        .Select(picture => (payloads?.Invoke(picture) ?? Payloads(picture)).ToList())
        .SelectMany(
            (parts, picture) => parts.Select((part, i) => new WirePacket(part, picture) { Marker = i == parts.Count - 1 }))
        .Numbered();

    public static List<WirePacket> Numbered(this IEnumerable<WirePacket> packets, int first = 1000) =>
        [.. packets.Select((packet, i) => packet with { Sequence = first + i })];

    public static IEnumerable<WirePacket> Later(this IEnumerable<WirePacket> packets, double seconds) =>
        packets.Select(packet => packet with { Time = packet.Time + TimeSpan.FromSeconds(seconds) });

    /// <summary>Leaves out packets of one picture, by their places in it.</summary>
    public static IEnumerable<WirePacket> Without(this IEnumerable<WirePacket> packets, int picture, params int[] places) =>
        packets.Except(packets.Where(packet => packet.Picture == picture).Where((_, place) => places.Contains(place)));

    public static DatagramRecording ToFeed(this IEnumerable<WirePacket> packets) =>
        packets.Select(packet => packet.ToDatagram()).ToFeed();

    public static DatagramRecording ToFeed(this IEnumerable<RecordedDatagram> datagrams) =>
        new() { Datagrams = [.. datagrams.OrderBy(datagram => datagram.Time)] };

    /// <summary>A byte stream straight in UDP, a datagram a millisecond.</summary>
    public static DatagramRecording Chop(byte[] stream, int size) => stream.Chunk(size)
        .Select((piece, i) =>
            new RecordedDatagram(piece, TimeSpan.FromMilliseconds(i), Address("192.0.2.1:4000"), Address("192.0.2.9:5004")))
        .ToFeed();

    public static Reception Receive(this IEnumerable<WirePacket> packets) => Reception.Of(packets.ToFeed());

    public static void Take(this IDatagramSink sink, IEnumerable<WirePacket> packets) =>
        sink.Take(packets.Select(packet => packet.ToDatagram()));

    public static void Take(this IDatagramSink sink, params IEnumerable<RecordedDatagram> datagrams)
    {
        foreach (RecordedDatagram datagram in datagrams)
        {
            sink.OnDatagram(new Datagram(datagram.Payload, datagram.Time, datagram.Source, datagram.Destination));
        }
    }

    /// <summary>An RTCP sender report that ties a timestamp to a time of day in seconds.</summary>
    public static byte[] SenderReport(uint ssrc, double seconds, uint timestamp) =>
        [0x80, 200, 0, 6, .. Bytes(ssrc, 4), .. Bytes((long)(seconds * (1L << 32)), 8), .. Bytes(timestamp, 4), .. new byte[8]];
}
