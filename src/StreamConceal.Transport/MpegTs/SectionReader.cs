namespace StreamConceal.Transport.MpegTs;

/// <summary>Collects the table sections of one PID (H.222.0 §2.4.4). The checksum rejects those that lost a packet.</summary>
internal sealed class SectionReader
{
    private const int HeaderLength = 8;
    private const int ChecksumLength = 4;
    private const int LongestSection = 1024;

    private readonly byte[] buffer = new byte[LongestSection + TsPacket.Length];
    private int length = -1;

    /// <summary>Gives a current section once it is whole, without its checksum.</summary>
    public bool TryRead(scoped in TsPacket packet, out ReadOnlySpan<byte> section)
    {
        section = default;
        ReadOnlySpan<byte> payload = packet.Payload;
        if (packet.StartsUnit && !payload.IsEmpty)
        {
            payload = payload[Math.Min(payload.Length, 1 + payload[0])..];
            length = 0;
        }

        if (length is < 0 or > LongestSection)
        {
            return false;
        }

        payload.CopyTo(buffer.AsSpan(length));
        length += payload.Length;
        int total = 3 + (((buffer[1] & 0x0F) << 8) | buffer[2]);
        if (length < 3 || length < total)
        {
            return false;
        }

        length = -1;
        if (total < HeaderLength + ChecksumLength || (buffer[5] & 1) == 0 || Checksum(buffer.AsSpan(0, total)) != 0)
        {
            return false;
        }

        section = buffer.AsSpan(0, total - ChecksumLength);
        return true;
    }

    /// <summary>The CRC of Annex A; zero over a section that is intact.</summary>
    public static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        foreach (byte value in bytes)
        {
            crc ^= (uint)value << 24;
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc << 1) ^ (crc >> 31 == 0 ? 0 : 0x04C11DB7u);
            }
        }

        return crc;
    }
}
