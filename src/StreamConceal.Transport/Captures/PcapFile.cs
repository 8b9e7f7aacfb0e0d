namespace StreamConceal.Transport.Captures;

/// <summary>The classic format of tcpdump.</summary>
internal sealed class PcapFile : CaptureFile
{
    private const int HeaderAfterMagic = 20;
    private const int RecordHeader = 16;

    private readonly bool isInNanoseconds;
    private int? linkType;

    public PcapFile(Stream stream, bool isBigEndian, bool isInNanoseconds)
        : base(stream) => (IsBigEndian, this.isInNanoseconds) = (isBigEndian, isInNanoseconds);

    public override bool TryRead(out CapturedFrame frame)
    {
        frame = default;
        if (linkType is null)
        {
            if (!TryReadBytes(HeaderAfterMagic, out ReadOnlySpan<byte> header))
            {
                return false;
            }

            linkType = (ushort)ReadUInt32(header[16..]);
        }

        if (!TryReadBytes(RecordHeader, out ReadOnlySpan<byte> record, mayBeAtEnd: true))
        {
            return false;
        }

        long fraction = ReadUInt32(record[4..]);
        long ticks = (ReadUInt32(record) * TimeSpan.TicksPerSecond)
            + (isInNanoseconds ? fraction / TimeSpan.NanosecondsPerTick : fraction * TimeSpan.TicksPerMicrosecond);
        if (!TryReadBytes(ReadUInt32(record[8..]), out ReadOnlySpan<byte> bytes))
        {
            return false;
        }

        frame = new CapturedFrame(bytes, linkType.Value, new TimeSpan(ticks));
        return true;
    }
}
