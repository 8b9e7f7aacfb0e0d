namespace StreamConceal.Transport.MpegTs;

/// <summary>A piece of an elementary stream, such as one transport packet brings.</summary>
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
        (counter, mayHaveWrapped, unreadable, remaining) =
            (other.counter, other.mayHaveWrapped, other.unreadable, other.remaining);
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
        if (PesHeader.Read(piece.Data) is not { } header)
        {
            return false;
        }

        (piece.Timestamp, remaining) = (header.Timestamp, header.PayloadLength);
        piece.Data = piece.Data[header.Length..];
        return true;
    }
}
