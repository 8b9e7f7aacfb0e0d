using StreamConceal.Transport.Bitstream;

namespace StreamConceal.Transport.Media;

/// <summary>Collects an Annex B stream piece by piece, finds its NAL units, and drops the bytes that belong to none.</summary>
internal sealed class NalBuffer
{
    /// <summary>Enough of a slice header to tell one picture from the next.</summary>
    private const int Lookahead = 24;
    private const int StartCodeLength = 3;

    private const int FirstCapacity = 64 << 10;

    /// <summary>More than lie between two keyframes, so that only a freak's room is given up.</summary>
    private const int SmallPicturesToShrink = 2000;

    private byte[] bytes = new byte[FirstCapacity];
    private int smallPictures;
    private int scanned;

    /// <summary>Where the bytes begin whose unit lost its start.</summary>
    private int? orphansFrom = 0;

    public int Length { get; private set; }

    public int Capacity => bytes.Length;

    /// <summary>Where the start code of the latest unit is.</summary>
    public int UnitStart { get; private set; }

    /// <summary>The bytes at the end belong to a unit whose start is here.</summary>
    public bool IsInUnit => orphansFrom is null;

    public ReadOnlySpan<byte> this[Range range] => bytes.AsSpan(0, Length)[range];

    /// <summary>The first bytes of the latest unit with its start code, and the units before it from an offset on.</summary>
    public ReadOnlySpan<byte> UpToUnitHead(int? from) =>
        this[(from ?? UnitStart)..Math.Min(Length, UnitStart + StartCodeLength + Lookahead)];

    public void CopyFrom(NalBuffer other)
    {
        Length = 0;
        Append(other[..]);
        (scanned, orphansFrom, UnitStart) = (other.scanned, other.orphansFrom, other.UnitStart);
    }

    public void Append(ReadOnlySpan<byte> piece)
    {
        if (Length + piece.Length > bytes.Length)
        {
            Array.Resize(ref bytes, Math.Max(Length + piece.Length, Math.Min(2 * bytes.Length, InputLimits.AccessUnitBytes)));
        }

        piece.CopyTo(bytes.AsSpan(Length));
        Length += piece.Length;
    }

    /// <summary>Moves to the next unit, once its first bytes are here or no more will come, and gives them.</summary>
    public bool TryFindUnit(bool isFinal, out ReadOnlySpan<byte> head)
    {
        head = default;
        int found = this[scanned..].IndexOf(AnnexBUnits.StartCode);
        scanned = found >= 0 ? scanned + found : Math.Max(scanned, Length - (StartCodeLength - 1));
        if (orphansFrom is { } from)
        {
            Remove(from, scanned);
            scanned = from;
        }

        if (found < 0 || Length - scanned - StartCodeLength < (isFinal ? 1 : Lookahead))
        {
            return false;
        }

        (UnitStart, orphansFrom) = (scanned, null);
        scanned += StartCodeLength;
        head = this[scanned..];
        return true;
    }

    /// <summary>
    /// Nothing more of the latest unit will come. If it is cut, a slice gets its F bit and any other unit goes.
    /// </summary>
    public void EndUnit(bool isCut, VideoSyntax syntax)
    {
        if (orphansFrom is { } from)
        {
            Length = from;
        }
        else if (isCut && syntax.Describe(this[(UnitStart + StartCodeLength)..]).IsSlice)
        {
            bytes[UnitStart + StartCodeLength] |= NalInfo.CutBit;
        }
        else if (isCut)
        {
            Length = UnitStart;
        }

        orphansFrom = scanned = Length;
    }

    /// <summary>Drops the first bytes, up to the start or the end of a unit.</summary>
    public void Consume(int count)
    {
        smallPictures = Length < Capacity / 16 && Capacity > 16 * FirstCapacity ? smallPictures + 1 : 0;
        if (smallPictures == SmallPicturesToShrink)
        {
            Array.Resize(ref bytes, Capacity / 16);
            smallPictures = 0;
        }

        Remove(0, count);
        scanned = Math.Max(0, scanned - count);
        UnitStart -= count;
        orphansFrom = Length == 0 ? 0 : orphansFrom - count;
    }

    private void Remove(int from, int to)
    {
        if (to > from)
        {
            this[to..].CopyTo(bytes.AsSpan(from));
            Length -= to - from;
        }
    }
}
