using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Transport.MpegPs;

/// <summary>
/// The video of an MPEG-PS. Its PES packets are cut anywhere, and a PTS is that of the first access unit that starts in its
/// packet (H.222.0 §2.4.3.7), so each is handed on at that place.
/// </summary>
internal sealed class PsVideo(ProgramOutlet outlet)
{
    private long? timestamp;
    private bool followsSlice = true;
    private int stampsSinceMark;
    private bool hasBytesSinceMark;

    /// <summary>The last four bytes.</summary>
    private uint tail = uint.MaxValue;

    /// <summary>Nothing is handed on until the stream's map or a parameter set has told it.</summary>
    public VideoCodec? Codec { get; set; }

    public void CopyFrom(PsVideo other) =>
        (timestamp, followsSlice, stampsSinceMark, hasBytesSinceMark, tail) =
            (other.timestamp, other.followsSlice, other.stampsSinceMark, other.hasBytesSinceMark, other.tail);

    /// <summary>A PES packet begins, and this much of its payload is here.</summary>
    public void BeginPacket(long? pts, ReadOnlySpan<byte> payload)
    {
        timestamp = pts ?? timestamp;

        // A unit whose start code began in the packet before does not start in this one.
        uint window = tail;
        for (int at = 0; at < Math.Min(4, payload.Length) && Codec is not null; window = (window << 8) | payload[at++])
        {
            if (at < 3 ? (window & 0xFFFFFF) == 1 : window == 1)
            {
                followsSlice = at < 3 && IsSlice(payload[at]);
            }
        }
    }

    /// <summary>Takes bytes in which no start code is cut short, except at the ends of a PES packet.</summary>
    public void Append(ReadOnlySpan<byte> bytes, TimeSpan arrival)
    {
        if ((Codec ??= VideoCodecs.FindOpening(bytes)) is not { } codec || bytes.IsEmpty)
        {
            return;
        }

        outlet.SetCodec(codec);
        PesPiece piece = new() { Data = bytes };
        for (ReadOnlySpan<byte> rest = bytes; rest.IndexOf(AnnexBUnits.StartCode) is var at and >= 0 && at + 3 < rest.Length;)
        {
            if (timestamp is not null && followsSlice)
            {
                piece.Data = piece.Data[..^(rest.Length - at)];
                outlet.OnVideo(piece, arrival);
                piece = new() { Data = rest[at..], Timestamp = timestamp };
                (timestamp, stampsSinceMark) = (null, stampsSinceMark + 1);
            }

            followsSlice = IsSlice(rest[at + 3]);
            rest = rest[(at + 3)..];
        }

        outlet.OnVideo(piece, arrival);
        hasBytesSinceMark = true;
        foreach (byte value in bytes[Math.Max(0, bytes.Length - sizeof(uint))..])
        {
            tail = (tail << 8) | value;
        }
    }

    public void Lose(int packets, int picturesAtMost, TimeSpan arrival)
    {
        (timestamp, followsSlice, tail) = (null, true, uint.MaxValue);
        outlet.OnVideo(new PesPiece { Lost = Codec is null ? 0 : packets }, arrival, picturesAtMost);
    }

    /// <summary>The sender hints that the picture ends here. Gives the number of timestamps since its last hint.</summary>
    public int MarkEnd(TimeSpan arrival)
    {
        int stamps = stampsSinceMark;
        if (hasBytesSinceMark)
        {
            outlet.OnVideo(new PesPiece { IsLast = true }, arrival);
        }

        (stampsSinceMark, hasBytesSinceMark) = (0, false);
        return stamps;
    }

    /// <summary>The second byte stands for H.265's base layer.</summary>
    private bool IsSlice(byte header) => Codec!.Value.Syntax.Describe([header, 1]).IsSlice;
}
