using System.Buffers.Binary;

namespace StreamConceal.Transport.Rtcp;

/// <summary>Writes one compound RTCP packet, word by word.</summary>
internal ref struct RtcpWriter(Span<byte> target, uint ownSsrc)
{
    private readonly Span<byte> target = target;
    private int length;
    private int packetStart;

    public readonly ReadOnlySpan<byte> Written => target[..length];

    /// <summary>
    /// Starts a packet with its header and our SSRC. <paramref name="count"/> is the format in a feedback packet.
    /// </summary>
    public void Begin(RtcpType type, int count)
    {
        packetStart = length;
        Add((uint)(((0x80 | count) << 24) | ((byte)type << 16)));
        Add(ownSsrc);
    }

    public void Add(uint word)
    {
        BinaryPrimitives.WriteUInt32BigEndian(target[length..], word);
        length += sizeof(uint);
        BinaryPrimitives.WriteUInt16BigEndian(target[(packetStart + 2)..], (ushort)(((length - packetStart) / sizeof(uint)) - 1));
    }

    /// <summary>The CNAME that every compound packet must have (RFC 3550 §6.1), padded with at least one zero.</summary>
    public void AddName(scoped ReadOnlySpan<byte> name)
    {
        const byte CanonicalName = 1;
        Span<byte> item = stackalloc byte[(name.Length + 6) & ~3];
        (item[0], item[1]) = (CanonicalName, (byte)name.Length);
        name.CopyTo(item[2..]);
        Begin(RtcpType.SourceDescription, count: 1);
        for (int at = 0; at < item.Length; at += sizeof(uint))
        {
            Add(BinaryPrimitives.ReadUInt32BigEndian(item[at..]));
        }
    }
}
