using System.Buffers.Binary;
using System.Security.Cryptography;
using StreamConceal.Transport.Datagrams;
using StreamConceal.Transport.Rtcp;

namespace StreamConceal.Transport.Serving;

/// <summary>
/// The packets of a track's latest frame, made once for all readers. Each follows the four bytes that frame it on a TCP
/// connection (RFC 2326 §10.12), so that a whole frame takes one write.
/// </summary>
internal sealed class TrackPackets : IDatagramSink
{
    public const int PrefixSize = 4;
    public const int MaxPacketSize = ushort.MaxValue;

    private const int RtpHeaderSize = 12;
    private static readonly DateTimeOffset NtpEpoch = new(1900, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly byte[] report = new byte[64];
    private byte[] buffer = [];
    private int length;
    private (uint Packets, uint Bytes) sent;
    private (DateTimeOffset Clock, uint Timestamp) latest;

    public uint Ssrc { get; } = (uint)RandomNumberGenerator.GetInt32(1, int.MaxValue);

    public Span<byte> Packets => buffer.AsSpan(0, length);

    public TimeSpan? NextDeadline => null;

    /// <summary>The length of the first of some packets, with its prefix.</summary>
    public static int FirstLength(ReadOnlySpan<byte> packets) => PrefixSize + BinaryPrimitives.ReadUInt16BigEndian(packets[2..]);

    /// <summary>Starts a frame, whose RTP timestamp stands for <paramref name="clock"/>.</summary>
    public void Begin(DateTimeOffset clock, uint timestamp) => (length, latest) = (0, (clock, timestamp));

    /// <summary>Room for one more packet.</summary>
    public Span<byte> Add(int size)
    {
        if (length + PrefixSize + size > buffer.Length)
        {
            Array.Resize(ref buffer, 2 * (length + PrefixSize + size));
        }

        WritePrefix(buffer.AsSpan(length), size);
        length += PrefixSize + size;
        sent = (sent.Packets + 1, sent.Bytes + (uint)(size - RtpHeaderSize));
        return buffer.AsSpan(length - size, size);
    }

    /// <summary>A sender report (RFC 3550 §6.4.1), by which readers keep sound and picture in step.</summary>
    public Span<byte> Report(bool isGoodbye = false)
    {
        RtcpWriter writer = new(report.AsSpan(PrefixSize), Ssrc);
        (long seconds, long fraction) = Math.DivRem((latest.Clock - NtpEpoch).Ticks, TimeSpan.TicksPerSecond);
        writer.Begin(RtcpType.SenderReport, count: 0);
        writer.Add((uint)seconds);
        writer.Add((uint)((fraction << 32) / TimeSpan.TicksPerSecond));
        writer.Add(latest.Timestamp);
        writer.Add(sent.Packets);
        writer.Add(sent.Bytes);
        writer.AddName("streamconceal"u8);
        if (isGoodbye)
        {
            writer.Begin(RtcpType.Goodbye, count: 1);
        }

        WritePrefix(report, writer.Written.Length);
        return report.AsSpan(0, PrefixSize + writer.Written.Length);
    }

    public void OnDatagram(in Datagram datagram) => datagram.Payload.CopyTo(Add(datagram.Payload.Length));

    public void AdvanceTo(TimeSpan now)
    {
    }

    public void Complete()
    {
    }

    private static void WritePrefix(Span<byte> target, int size) =>
        BinaryPrimitives.WriteUInt32BigEndian(target, ((uint)'$' << 24) | (uint)size);
}
