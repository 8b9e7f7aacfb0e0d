namespace StreamConceal.Transport.MpegTs;

/// <summary>
/// Finds the transport packets in pieces of any size. Where a piece was lost, the packet spliced from both sides
/// of the hole is not followed by a sync byte, and is dropped.
/// </summary>
internal sealed class TsFramer
{
    /// <summary>Blu-ray and camcorder files add a 4-byte time to each packet, DVB adds 16 bytes of parity.</summary>
    private static ReadOnlySpan<int> Strides => [TsPacket.Length, 192, 204];

    private byte[] buffer = new byte[4096];
    private int start;
    private int end;

    /// <summary>Whether three packets in a row, or all that fit from the first byte on, have their sync bytes.</summary>
    public static bool Recognizes(ReadOnlySpan<byte> bytes)
    {
        if (bytes is [TsPacket.SyncByte, ..]
            && (bytes.Length == TsPacket.Length || (bytes.Length == 2 * TsPacket.Length && IsSync(bytes, TsPacket.Length))))
        {
            return true;
        }

        foreach (int stride in Strides)
        {
            for (int at = 0; at < stride; at++)
            {
                if (IsSync(bytes, at) && IsSync(bytes, at + stride) && IsSync(bytes, at + (2 * stride))
                    && (at + (3 * stride) >= bytes.Length || IsSync(bytes, at + (3 * stride))))
                {
                    return true;
                }
            }
        }

        return false;
    }

    public void CopyFrom(TsFramer other)
    {
        (start, end) = (0, 0);
        Append(other.buffer.AsSpan(other.start..other.end));
    }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        buffer.AsSpan(start..end).CopyTo(buffer);
        (start, end) = (0, end - start);
        if (end + bytes.Length > buffer.Length)
        {
            Array.Resize(ref buffer, end + bytes.Length + TsPacket.Length);
        }

        bytes.CopyTo(buffer.AsSpan(end));
        end += bytes.Length;
    }

    /// <summary>Bytes are missing here, so the packet in hand will never be whole.</summary>
    public void Discard() => start = end;

    public bool TryRead(out TsPacket packet)
    {
        for (; end - start >= TsPacket.Length; start++)
        {
            ReadOnlySpan<byte> rest = buffer.AsSpan(start..end);
            if (rest[0] == TsPacket.SyncByte && StrideOf(rest) is var stride and > 0)
            {
                packet = new TsPacket(rest[..TsPacket.Length]);
                start += Math.Min(stride, rest.Length);
                return true;
            }
        }

        packet = default;
        return false;
    }

    private static bool IsSync(ReadOnlySpan<byte> bytes, int at) => at < bytes.Length && bytes[at] == TsPacket.SyncByte;

    private static int StrideOf(ReadOnlySpan<byte> rest)
    {
        foreach (int stride in Strides)
        {
            if (rest.Length <= stride || (IsSync(rest, stride) && (rest.Length <= 2 * stride || IsSync(rest, 2 * stride))))
            {
                return stride;
            }
        }

        // The packet after the next one is broken, or only the next one's sync byte is.
        return IsSync(rest, TsPacket.Length) || IsSync(rest, 2 * TsPacket.Length) ? TsPacket.Length : 0;
    }
}
