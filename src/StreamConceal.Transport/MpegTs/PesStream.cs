using System.Buffers.Binary;

namespace StreamConceal.Transport.MpegTs;

/// <summary>What one transport packet brings of an elementary stream.</summary>
internal ref struct PesPiece
{
    /// <summary>
    /// Transport packets missing before this one. The counter has four bits, so the truth may be 16, 32, … more.
    /// </summary>
    public int Lost;

    public long? Timestamp;

    public ReadOnlySpan<byte> Data;

    /// <summary>The PES packet seems to end here.</summary>
    public bool IsLast;
}

/// <summary>Checks the continuity of one PID (H.222.0 §2.4.3.3) and takes off the PES headers (§2.4.3.6).</summary>
internal sealed class PesStream
{
    private const int CounterCycle = 16;

    private readonly byte[] previous = new byte[TsPacket.Length];
    private int? counter;
    private bool mayHaveWrapped;
    private int unreadable;

    /// <summary>What is left of a PES packet that declares its length; else negative.</summary>
    private int remaining = -1;

    /// <summary>So much was lost that a counter which continues proves nothing.</summary>
    public void Distrust() => mayHaveWrapped = counter is not null;

    public void CopyFrom(PesStream other)
    {
        other.previous.CopyTo(previous, 0);
        (counter, mayHaveWrapped, unreadable, remaining) = (other.counter, other.mayHaveWrapped, other.unreadable, other.remaining);
    }

    /// <summary>False if the packet brings nothing.</summary>
    public bool TryRead(TsPacket packet, out PesPiece piece)
    {
        piece = default;
        counter = packet.IsDiscontinuous ? null : counter;
        if (!packet.HasPayload || (packet.Counter == counter && packet.Payload.SequenceEqual(new TsPacket(previous).Payload)))
        {
            return false;
        }

        int missing = (packet.Counter - counter - 1) & (CounterCycle - 1) ?? 0;
        piece.Lost = unreadable + (missing == 0 && mayHaveWrapped ? CounterCycle : missing);
        (counter, mayHaveWrapped, remaining) = (packet.Counter, false, piece.Lost > 0 ? -1 : remaining);
        packet.Bytes.CopyTo(previous);
        piece.Data = packet.Payload;
        if (packet.StartsUnit && !TryTakeHeader(ref piece))
        {
            unreadable = Math.Min(piece.Lost + 1, ushort.MaxValue);
            return false;
        }

        piece.IsLast = remaining < 0 ? packet.IsStuffed : remaining == piece.Data.Length;
        (remaining, unreadable) = (Math.Max(-1, remaining - piece.Data.Length), 0);
        return true;
    }

    private bool TryTakeHeader(ref PesPiece piece)
    {
        ReadOnlySpan<byte> header = piece.Data;
        if (header is not [0, 0, 1, _, _, _, _, var flags, var optionalLength, ..] || 9 + optionalLength > header.Length)
        {
            return false;
        }

        if (flags >= 0x80 && optionalLength >= 5)
        {
            piece.Timestamp = ((long)(header[9] & 0x0E) << 29)
                | ((long)(BinaryPrimitives.ReadUInt16BigEndian(header[10..]) >> 1) << 15)
                | (long)(BinaryPrimitives.ReadUInt16BigEndian(header[12..]) >> 1);
        }

        remaining = BinaryPrimitives.ReadUInt16BigEndian(header[4..]) - 3 - optionalLength;
        piece.Data = header[(9 + optionalLength)..];
        return true;
    }
}
