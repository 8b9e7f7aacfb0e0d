using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Captures;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.MpegTs;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Sources;

/// <summary>Opens an input as users name it. Files are told apart by their content.</summary>
internal static class MediaSources
{
    /// <summary>Enough to find a keyframe in a recording that starts between two.</summary>
    private const int LongestSniff = 4 << 20;
    private const int ShortSniff = 4 << 10;

    /// <summary>Binds the ports or opens the file at once, so that a wrong input fails before any output is made.</summary>
    /// <exception cref="InputException">The input cannot be used.</exception>
    public static IMediaSource Open(string input, InputSettings settings, ILogger logger, TimeProvider time)
    {
        if (UdpUrl.Matches(input))
        {
            return UdpSource.FromUrl(input, settings, logger, time);
        }

        if (RtspUrl.Matches(input))
        {
            return new RtspSource(RtspUrl.Parse(input), settings, logger, time);
        }

        if (input.Contains("://", StringComparison.Ordinal))
        {
            throw new InputException(
                $"Cannot receive {UrlSecrets.Redact(input)}: the input protocols are rtp://, udp:// and rtsp://");
        }

        return input.EndsWith(".sdp", StringComparison.OrdinalIgnoreCase)
            ? UdpSource.FromSdp(input, settings, logger, time)
            : OpenFile(input, settings, logger, time);
    }

    private static IMediaSource OpenFile(string path, InputSettings settings, ILogger logger, TimeProvider time)
    {
        byte[] start = ReadStart(path, ShortSniff);
        if (CaptureReader.Recognizes(start))
        {
            return new CaptureSource(() => InputFile.Open(path), path, settings, logger);
        }

        if (start is [(byte)'v', (byte)'=', ..])
        {
            return UdpSource.FromSdp(path, settings, logger, time);
        }

        (FeedKind kind, VideoCodec codec) =
            KindOf(start) is { Kind: not FeedKind.Unknown } quick ? quick : KindOf(ReadStart(path, LongestSniff));
        if (!kind.IsUsable())
        {
            throw new InputException(start.Length == 0 ? $"{path} is empty"
                : kind == FeedKind.Unknown ? $"{path} is not a capture, an SDP, an MPEG-TS or an H.264 or H.265 stream"
                : $"{path} holds {kind.Describe()}");
        }

        if (settings.Intercept is not null)
        {
            throw new InputException($"{path} has no packets to impair; make a capture of it with the impair command");
        }

        VideoCarrier carrier = kind == FeedKind.MpegTs ? VideoCarrier.MpegTs : VideoCarrier.AnnexB;
        return new ByteStreamSource(InputFile.Open(path), path, carrier, settings, logger) { Codec = codec };
    }

    private static (FeedKind Kind, VideoCodec Codec) KindOf(ReadOnlySpan<byte> start)
    {
        // The start of a damaged recording may be anything.
        for (int at = 0; at < start.Length; at += ShortSniff / 2)
        {
            if (TsFramer.Recognizes(start[at..]))
            {
                return (FeedKind.MpegTs, default);
            }
        }

        return FeedProbe.KindOfAnnexB(start);
    }

    private static byte[] ReadStart(string path, int count)
    {
        using FileStream file = InputFile.Open(path);
        byte[] start = new byte[Math.Min(count, file.Length)];
        file.ReadExactly(start);
        return start;
    }
}
