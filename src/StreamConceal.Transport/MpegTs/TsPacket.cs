using System.Buffers.Binary;

namespace StreamConceal.Transport.MpegTs;

/// <summary>A transport packet (H.222.0 §2.4.3.2).</summary>
internal readonly ref struct TsPacket(ReadOnlySpan<byte> bytes)
{
    public const int Length = 188;
    public const byte SyncByte = 0x47;
    public const int NullPid = 0x1FFF;

    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    /// <summary>A demodulator could not correct it, or its adaptation field does not fit.</summary>
    public bool IsBroken => (Bytes[1] & 0x80) != 0 || PayloadStart > Length;

    public bool StartsUnit => (Bytes[1] & 0x40) != 0;

    public int Pid => ((Bytes[1] & 0x1F) << 8) | Bytes[2];

    public bool IsScrambled => Bytes[3] >> 6 != 0;

    /// <summary>Only such packets advance the counter.</summary>
    public bool HasPayload => (Bytes[3] & 0x10) != 0;

    public int Counter => Bytes[3] & 0x0F;

    /// <summary>The sender says that the counter may jump here.</summary>
    public bool IsDiscontinuous => (Flags & 0x80) != 0;

    /// <summary>The adaptation field only fills room, as it does in the last packet of a PES packet.</summary>
    public bool IsStuffed =>
        HasAdaptation && (Flags == 0 || ((Flags & 0x0F) == 0 && Bytes[4] > ((Flags & 0x10) != 0 ? 7 : 1)));

    /// <summary>The program clock reference in 90 kHz ticks, if it has one.</summary>
    public long? ClockReference =>
        (Flags & 0x10) != 0 && Bytes[4] >= 7
            ? ((long)BinaryPrimitives.ReadUInt32BigEndian(Bytes[6..]) << 1) + (Bytes[10] >> 7)
            : null;

    public ReadOnlySpan<byte> Payload => Bytes[PayloadStart..];

    private bool HasAdaptation => (Bytes[3] & 0x20) != 0;

    private int Flags => HasAdaptation && Bytes[4] > 0 ? Bytes[5] : 0;

    private int PayloadStart => HasAdaptation ? 5 + Bytes[4] : 4;
}
