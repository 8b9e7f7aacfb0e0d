using System.Buffers.Binary;
using System.Numerics;

namespace StreamConceal.Transport.Bitstream.H264;

/// <summary>H.264 §7.4.1.2.4.</summary>
internal sealed class PictureBoundaries : IPictureBoundaries
{
    private readonly HeaderReader headers = new();
    private (int FrameNumber, int OrderLsb)? previousNumbers;
    private NalHeader previous;
    private int previousMacroblock = -1;

    public bool StartsMidPicture => previousMacroblock > 0;

    public void Reset() => (previous, previousMacroblock) = (default, -1);

    public void CopyFrom(IPictureBoundaries other)
    {
        var from = (PictureBoundaries)other;
        (previousNumbers, previous, previousMacroblock) = (from.previousNumbers, from.previous, from.previousMacroblock);
    }

    public bool OpensPicture(ReadOnlySpan<byte> slice)
    {
        var header = new NalHeader(slice[0]);
        int macroblock = FirstMacroblock(slice[1..]);
        bool opens = macroblock == 0 || macroblock <= previousMacroblock
            || (previous.IsSlice && (header.Type != previous.Type || header.IsReference != previous.IsReference));
        (previous, previousMacroblock) = (header, macroblock);
        return opens;
    }

    public bool IsNumberedAnew(ReadOnlySpan<byte> units)
    {
        (int, int)? numbers = headers.Read(units) is { } header ? (header.FrameNumber, header.OrderLsb) : null;
        bool differs = numbers is not null && previousNumbers is not null && numbers != previousNumbers;
        previousNumbers = numbers;
        return differs;
    }

    private static int FirstMacroblock(ReadOnlySpan<byte> payload)
    {
        Span<byte> padded = stackalloc byte[sizeof(ulong)];
        payload[..Math.Min(payload.Length, padded.Length)].CopyTo(padded);
        ulong bits = BinaryPrimitives.ReadUInt64BigEndian(padded);
        int zeros = Math.Min(BitOperations.LeadingZeroCount(bits), 20);
        return (int)(bits >> (63 - (2 * zeros))) - 1;
    }
}
