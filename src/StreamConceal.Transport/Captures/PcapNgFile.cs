namespace StreamConceal.Transport.Captures;

/// <summary>The block format of Wireshark: sections in either byte order, each with its own interfaces.</summary>
internal sealed class PcapNgFile(Stream stream) : CaptureFile(stream)
{
    public const uint SectionHeader = 0x0A0D0D0A;
    private const uint InterfaceDescription = 1;
    private const uint SimplePacket = 3;
    private const uint EnhancedPacket = 6;
    private const int ResolutionOption = 9;

    private readonly List<(int LinkType, ulong UnitsPerSecond)> interfaces = [];
    private bool isAtFirstBlock = true;
    private TimeSpan time;

    public override bool TryRead(out CapturedFrame frame)
    {
        frame = default;
        while (TryReadBlock(out uint type, out ReadOnlySpan<byte> body))
        {
            if (type == InterfaceDescription && body.Length >= 8 && interfaces.Count < InputLimits.CaptureInterfaces)
            {
                interfaces.Add((ReadUInt16(body), UnitsPerSecond(body[8..])));
            }
            else if (type == SimplePacket && body.Length >= 4 && interfaces.Count > 0)
            {
                frame = new CapturedFrame(body[4..], interfaces[0].LinkType, time);
                return true;
            }
            else if (type == EnhancedPacket)
            {
                if (body.Length < 20 || ReadUInt32(body) >= interfaces.Count || ReadUInt32(body[12..]) > body.Length - 20)
                {
                    return Fail($"is corrupt: the packet block before byte {Offset} contradicts itself");
                }

                (int linkType, ulong unitsPerSecond) = interfaces[(int)ReadUInt32(body)];
                ulong units = ((ulong)ReadUInt32(body[4..]) << 32) | ReadUInt32(body[8..]);
                (ulong seconds, ulong fraction) = Math.DivRem(units, unitsPerSecond);
                time = TimeSpan.FromSeconds((long)Math.Min(seconds, uint.MaxValue))
                    + new TimeSpan((long)((double)fraction * TimeSpan.TicksPerSecond / unitsPerSecond));
                frame = new CapturedFrame(body.Slice(20, (int)ReadUInt32(body[12..])), linkType, time);
                return true;
            }
        }

        return false;
    }

    private bool TryReadBlock(out uint type, out ReadOnlySpan<byte> body)
    {
        type = SectionHeader;
        if (!isAtFirstBlock)
        {
            if (!TryReadBytes(4, out body, mayBeAtEnd: true))
            {
                return false;
            }

            type = ReadUInt32(body);
        }

        // A section's length is in the byte order that the field after it declares.
        isAtFirstBlock = false;
        int headerLength = type == SectionHeader ? 8 : 4;
        if (!TryReadBytes(headerLength, out body))
        {
            return false;
        }

        if (type == SectionHeader)
        {
            IsBigEndian = body[4] == 0x1A;
            interfaces.Clear();
        }

        long rest = ReadUInt32(body) - 4L - headerLength;
        if (rest < 4)
        {
            return Fail($"is corrupt at byte {Offset}: a block is shorter than its header");
        }

        if (!TryReadBytes(rest, out body))
        {
            return false;
        }

        body = body[..^4];
        return true;
    }

    private ulong UnitsPerSecond(ReadOnlySpan<byte> options)
    {
        while (options.Length > 4)
        {
            if (ReadUInt16(options) == ResolutionOption)
            {
                int exponent = options[4] & 0x7F;
                return options[4] >= 0x80 ? 1UL << Math.Min(exponent, 63) : (ulong)Math.Pow(10, Math.Min(exponent, 19));
            }

            options = options[Math.Min(options.Length, 4 + ((ReadUInt16(options[2..]) + 3) & ~3))..];
        }

        return 1_000_000;
    }
}
