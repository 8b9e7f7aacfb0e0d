using System.Buffers.Binary;

namespace StreamConceal.Transport.Captures;

/// <summary>Reads the link-layer frames of a capture.</summary>
internal abstract class CaptureFile(Stream stream)
{
    private byte[] buffer = new byte[4096];

    /// <summary>Why reading stopped before the end of the file, if it did.</summary>
    public string? Fault { get; private set; }

    /// <summary>Bytes read so far, after decompression.</summary>
    public long Offset { get; private set; } = sizeof(uint);

    protected bool IsBigEndian { get; set; }

    public static bool HasMagic(ReadOnlySpan<byte> start) => start.Length >= 4 && Open(Stream.Null, start) is not null;

    /// <summary>Takes a stream whose first four bytes have been read; null if they are not those of a capture.</summary>
    public static CaptureFile? Open(Stream stream, ReadOnlySpan<byte> magic) => BinaryPrimitives.ReadUInt32BigEndian(magic) switch
    {
        0xD4C3B2A1 => new PcapFile(stream, isBigEndian: false, isInNanoseconds: false),
        0xA1B2C3D4 => new PcapFile(stream, isBigEndian: true, isInNanoseconds: false),
        0x4D3CB2A1 => new PcapFile(stream, isBigEndian: false, isInNanoseconds: true),
        0xA1B23C4D => new PcapFile(stream, isBigEndian: true, isInNanoseconds: true),
        PcapNgFile.SectionHeader => new PcapNgFile(stream),
        _ => null,
    };

    /// <summary>The frame's bytes are valid until the next call.</summary>
    public abstract bool TryRead(out CapturedFrame frame);

    protected ushort ReadUInt16(ReadOnlySpan<byte> bytes) =>
        IsBigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes);

    protected uint ReadUInt32(ReadOnlySpan<byte> bytes) =>
        IsBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    protected bool TryReadBytes(long count, out ReadOnlySpan<byte> bytes, bool mayBeAtEnd = false)
    {
        bytes = default;
        if (count is < 0 or > InputLimits.CaptureRecordBytes)
        {
            return Fail($"is corrupt at byte {Offset}: a record claims {count} bytes");
        }

        if (count > buffer.Length)
        {
            buffer = new byte[Math.Max(count, 2 * buffer.Length)];
        }

        int read;
        try
        {
            read = stream.ReadAtLeast(buffer.AsSpan(0, (int)count), (int)count, throwOnEndOfStream: false);
        }
        catch (InvalidDataException)
        {
            return Fail($"has corrupt gzip data after byte {Offset}");
        }

        Offset += read;
        bytes = buffer.AsSpan(0, read);
        return read == count || (!(read == 0 && mayBeAtEnd) && Fail($"ends in the middle of a packet, at byte {Offset}"));
    }

    protected bool Fail(string fault)
    {
        Fault = fault;
        return false;
    }
}
