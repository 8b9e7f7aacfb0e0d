using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;

namespace StreamConceal.Transport.Sources;

/// <summary>Tells by its content which video a file or a pipe holds. It reads no further than it must.</summary>
internal static class FileProbe
{
    private const int ShortestSniff = 4 << 10;

    /// <summary>An MPEG-PS shows a header within this, wherever it was cut.</summary>
    private const int LongestPesPacket = 128 << 10;

    /// <summary>Enough to find a keyframe in a recording that starts between two.</summary>
    private const int LongestSniff = 4 << 20;

    /// <summary>The codec is that of the first parameter set, if one was seen outside an MPEG-TS.</summary>
    public static (FeedKind Kind, VideoCodec? Codec) Identify(Stream file)
    {
        byte[] bytes = [];
        for (int wanted = ShortestSniff, length = 0; ; wanted *= 2)
        {
            Array.Resize(ref bytes, wanted);
            length += file.ReadAtLeast(bytes.AsSpan(length), wanted - length, throwOnEndOfStream: false);
            ReadOnlySpan<byte> start = bytes.AsSpan(0, length);
            (FeedKind kind, VideoCodec? codec) = (KindOf(start), VideoCodecs.FindOpening(start));
            bool isCertain = kind switch
            {
                FeedKind.Unknown => false,
                FeedKind.AnnexB => start is [0, 0, 1, ..] or [0, 0, 0, 1, ..] || length >= LongestPesPacket,
                FeedKind.MpegPs => codec is not null,
                _ => true,
            };
            if (isCertain || length < wanted || wanted == LongestSniff)
            {
                return (kind, kind == FeedKind.MpegTs ? null : codec);
            }
        }
    }

    /// <summary>Unknown for anything but a regular file that can be read, since a look would use up a pipe.</summary>
    public static FeedKind Peek(string path)
    {
        try
        {
            if ((File.ResolveLinkTarget(path, returnFinalTarget: true)
                ?? new FileInfo(path)) is not FileInfo { Exists: true, Length: > 0 })
            {
                return FeedKind.Unknown;
            }

            using FileStream file = InputFile.Open(path);
            byte[] start = new byte[LongestPesPacket];
            return KindOf(start.AsSpan(0, file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or InputException)
        {
            return FeedKind.Unknown;
        }
    }

    private static FeedKind KindOf(ReadOnlySpan<byte> start)
    {
        if (start.Length >= 12 && ByMagic(start) is var named and not FeedKind.Unknown)
        {
            return named;
        }

        // The start of a damaged recording may be anything.
        for (int at = 0; at < start.Length; at += ShortestSniff / 2)
        {
            if (TsFramer.Recognizes(start[at..]))
            {
                return FeedKind.MpegTs;
            }
        }

        return FeedProbe.KindOfBytes(start).Kind;
    }

    private static FeedKind ByMagic(ReadOnlySpan<byte> start) => start switch
    {
        [0x1A, 0x45, 0xDF, 0xA3, ..] => FeedKind.Container,
        _ when start[4..].StartsWith("ftyp"u8) || start.StartsWith("FLV\u0001"u8) || start[8..].StartsWith("AVI "u8) =>
            FeedKind.Container,

        // IVF names its codec. A bare AV1 stream begins with a temporal delimiter and a sequence header.
        _ when start.StartsWith("DKIF"u8) => start[10] switch
        {
            (byte)'8' => FeedKind.Vp8,
            (byte)'9' => FeedKind.Vp9,
            _ => start[8..].StartsWith("AV01"u8) ? FeedKind.Av1 : FeedKind.Unknown,
        },
        [0x12, 0x00, 0x0A, ..] => FeedKind.Av1,
        _ => FeedKind.Unknown,
    };
}
