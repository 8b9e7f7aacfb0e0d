using System.Net;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Sending;

/// <summary>The identity and addresses of an RTP stream that we send.</summary>
internal sealed record RtpSenderSettings
{
    /// <summary>The most bytes after the RTP header. The default passes any tunnel without IP fragmentation.</summary>
    public int MaxPayload { get; init; } = 1200;

    public VideoCodec Codec { get; init; }

    public byte PayloadType { get; init; } = 96;

    public uint Ssrc { get; init; } = 0x5343_4F4E;

    public ushort FirstSequenceNumber { get; init; }

    /// <summary>The RTP timestamp of media time zero.</summary>
    public uint TimestampOffset { get; init; }

    public UdpAddress Source { get; init; } = UdpAddress.From(new IPEndPoint(IPAddress.Loopback, 40_000));

    public UdpAddress Destination { get; init; } = UdpAddress.From(new IPEndPoint(IPAddress.Loopback, 5004));
}
