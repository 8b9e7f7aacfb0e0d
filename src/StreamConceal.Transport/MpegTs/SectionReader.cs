namespace StreamConceal.Transport.MpegTs;

/// <summary>Collects the sections of one PID (H.222.0 §2.4.4). They may share a packet, and run on into the next.</summary>
internal sealed class SectionReader
{
    public const int ChecksumLength = 4;

    /// <summary>The bytes before the content of a table.</summary>
    public const int HeaderLength = 8;

    private const int LongestSection = 3 + 0xFFF;
    private const byte Stuffing = 0xFF;

    private readonly byte[] buffer = new byte[LongestSection + TsPacket.Length];
    private int start;
    private int end;
    private int counter = -1;

    /// <summary>Where the latest packet says that a section begins.</summary>
    private int? pointer;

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

    /// <summary>Takes a packet. All sections must be read before the next one.</summary>
    public void Add(scoped in TsPacket packet)
    {
        ReadOnlySpan<byte> payload = packet.Payload;
        bool isRepeated = packet.Counter == counter && !packet.StartsUnit && buffer.AsSpan(0, end).EndsWith(payload);
        if (!packet.HasPayload || payload.IsEmpty || isRepeated)
        {
            return;
        }

        buffer.AsSpan(start..end).CopyTo(buffer);
        (start, end, counter) = (0, end - start, packet.Counter);
        if (packet.StartsUnit)
        {
            // What stands before the pointer's target ends the section in hand, if there is one.
            int tail = Math.Min(payload[0], payload.Length - 1);
            (start, pointer) = (end == 0 ? tail : 0, end + tail);
            payload = payload[1..];
        }
        else if (end == 0)
        {
            return;
        }

        payload.CopyTo(buffer.AsSpan(end));
        end += payload.Length;
    }

    /// <summary>Gives the next whole section. Only its checksum can tell whether it has lost a packet.</summary>
    public bool TryRead(out ReadOnlySpan<byte> section)
    {
        ReadOnlySpan<byte> rest = buffer.AsSpan(start..(pointer ?? end));
        int length = rest is [not Stuffing, var high, var low, ..] ? 3 + (((high & 0x0F) << 8) | low) : int.MaxValue;
        if (length <= rest.Length)
        {
            section = rest[..length];
            start += length;
            return true;
        }

        if (pointer is { } next)
        {
            (start, pointer) = (next, null);
            return TryRead(out section);
        }

        start = rest is [Stuffing, ..] ? end : start;
        section = default;
        return false;
    }

    /// <summary>Gives the next section of a table that is intact and current, without its checksum.</summary>
    public bool TryReadTable(out ReadOnlySpan<byte> table)
    {
        while (TryRead(out table))
        {
            if (table.Length >= HeaderLength + ChecksumLength && (table[5] & 1) != 0 && Checksum(table) == 0)
            {
                table = table[..^ChecksumLength];
                return true;
            }
        }

        return false;
    }
}
