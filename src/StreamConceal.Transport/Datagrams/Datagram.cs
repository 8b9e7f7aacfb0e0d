namespace StreamConceal.Transport.Datagrams;

/// <summary>One UDP payload, from a socket or a capture. The bytes are valid only during the call that receives it.</summary>
internal readonly ref struct Datagram(ReadOnlySpan<byte> payload, TimeSpan time, UdpAddress source, UdpAddress destination)
{
    public ReadOnlySpan<byte> Payload { get; } = payload;

    /// <summary>When it arrived. For a capture, the time since the Unix epoch.</summary>
    public TimeSpan Time { get; } = time;

    public UdpAddress Source { get; } = source;

    public UdpAddress Destination { get; } = destination;

    public PacketOrigin Origin { get; init; }
}
