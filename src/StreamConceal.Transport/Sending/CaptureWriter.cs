using System.Buffers.Binary;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Sending;

/// <summary>Writes datagrams as a pcap file, with Ethernet, IP and UDP headers around each. It does not own the stream.</summary>
internal sealed class CaptureWriter : IDatagramSink
{
    private const int RecordSize = 16;
    private const int EthernetSize = 14;
    private const int UdpSize = 8;
    private const byte UdpProtocol = 17;
    private const byte HopLimit = 64;

    private readonly Stream file;

    public CaptureWriter(Stream file)
    {
        this.file = file;
        // Microsecond magic, version 2.4, no time zone, a snap length of 256 KiB, Ethernet.
        file.Write([0xD4, 0xC3, 0xB2, 0xA1, 2, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 1, 0, 0, 0]);
    }

    public TimeSpan? NextDeadline => null;

    public void OnDatagram(in Datagram datagram)
    {
        bool isIPv4 = datagram.Source.IsIPv4 && datagram.Destination.IsIPv4;
        int ipSize = isIPv4 ? 20 : 40;
        Span<byte> headers = stackalloc byte[RecordSize + EthernetSize + ipSize + UdpSize];
        headers.Clear();
        WriteRecord(headers, datagram.Time, headers.Length - RecordSize + datagram.Payload.Length);
        BinaryPrimitives.WriteUInt16BigEndian(headers[(RecordSize + 12)..], (ushort)(isIPv4 ? 0x0800 : 0x86DD));
        Span<byte> ip = headers.Slice(RecordSize + EthernetSize, ipSize);
        WriteUdp(headers[^UdpSize..], datagram, addresses: isIPv4 ? WriteIPv4(ip, datagram) : WriteIPv6(ip, datagram));
        file.Write(headers);
        file.Write(datagram.Payload);
    }

    public void AdvanceTo(TimeSpan now)
    {
    }

    public void Complete() => file.Flush();

    private static void WriteRecord(Span<byte> record, TimeSpan time, int length)
    {
        (long seconds, long ticks) = Math.DivRem(time.Ticks, TimeSpan.TicksPerSecond);
        BinaryPrimitives.WriteUInt32LittleEndian(record, (uint)seconds);
        BinaryPrimitives.WriteUInt32LittleEndian(record[4..], (uint)(ticks / TimeSpan.TicksPerMicrosecond));
        BinaryPrimitives.WriteInt32LittleEndian(record[8..], length);
        BinaryPrimitives.WriteInt32LittleEndian(record[12..], length);
    }

    /// <summary>RFC 791. Returns the two addresses.</summary>
    private static Span<byte> WriteIPv4(Span<byte> ip, in Datagram datagram)
    {
        ip[0] = 0x45;
        BinaryPrimitives.WriteUInt16BigEndian(ip[2..], (ushort)(ip.Length + UdpSize + datagram.Payload.Length));
        ip[8] = HopLimit;
        ip[9] = UdpProtocol;
        BinaryPrimitives.WriteUInt32BigEndian(ip[12..], (uint)datagram.Source.Host.Low);
        BinaryPrimitives.WriteUInt32BigEndian(ip[16..], (uint)datagram.Destination.Host.Low);
        BinaryPrimitives.WriteUInt16BigEndian(ip[10..], Checksum(SumOfWords(ip)));
        return ip[12..];
    }

    /// <summary>RFC 8200. Returns the two addresses.</summary>
    private static Span<byte> WriteIPv6(Span<byte> ip, in Datagram datagram)
    {
        ip[0] = 0x60;
        BinaryPrimitives.WriteUInt16BigEndian(ip[4..], (ushort)(UdpSize + datagram.Payload.Length));
        ip[6] = UdpProtocol;
        ip[7] = HopLimit;
        datagram.Source.Host.WriteTo(ip[8..]);
        datagram.Destination.Host.WriteTo(ip[24..]);
        return ip[8..];
    }

    /// <summary>RFC 768.</summary>
    private static void WriteUdp(Span<byte> udp, in Datagram datagram, ReadOnlySpan<byte> addresses)
    {
        ushort length = (ushort)(UdpSize + datagram.Payload.Length);
        BinaryPrimitives.WriteUInt16BigEndian(udp, datagram.Source.Port);
        BinaryPrimitives.WriteUInt16BigEndian(udp[2..], datagram.Destination.Port);
        BinaryPrimitives.WriteUInt16BigEndian(udp[4..], length);
        long sum = SumOfWords(addresses) + UdpProtocol + length + SumOfWords(udp) + SumOfWords(datagram.Payload);
        BinaryPrimitives.WriteUInt16BigEndian(udp[6..], Checksum(sum) is var checksum and not 0 ? checksum : ushort.MaxValue);
    }

    private static long SumOfWords(ReadOnlySpan<byte> bytes)
    {
        long sum = 0;
        for (int i = 0; i < bytes.Length; i++)
        {
            sum += i % 2 == 0 ? bytes[i] << 8 : bytes[i];
        }

        return sum;
    }

    private static ushort Checksum(long sum) => (ushort)~(((sum - 1) % ushort.MaxValue) + 1);
}
