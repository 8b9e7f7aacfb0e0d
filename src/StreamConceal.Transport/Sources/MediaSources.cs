using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Bitstream;
using StreamConceal.Transport.Captures;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Rtsp;
using StreamConceal.Transport.Sockets;
using StreamConceal.Transport.Srt;

namespace StreamConceal.Transport.Sources;

/// <summary>Opens an input as users name it. Files and pipes are told apart by their content.</summary>
internal static class MediaSources
{
    public const string StandardInput = "-";

    /// <summary>Binds the ports or opens the file at once, so that a wrong input fails before any output is made.</summary>
    /// <exception cref="InputException">The input cannot be used.</exception>
    public static IMediaSource Open(string input, InputSettings settings, ILogger logger, TimeProvider time) => input switch
    {
        _ when UdpUrl.Matches(input) => UdpSource.FromUrl(input, settings, logger, time),
        _ when RtspUrl.Matches(input) => new RtspSource(RtspUrl.Parse(input), settings, logger, time),
        _ when SrtUrl.Matches(input) => new SrtSource(SrtUrl.Parse(input), settings, logger, time),
        _ when input.StartsWith("rist://", StringComparison.OrdinalIgnoreCase) =>
            UdpSource.FromRistUrl(input, settings, logger, time),
        _ when input.Contains("://", StringComparison.Ordinal) => throw new InputException(
            $"Cannot receive {UrlSecrets.Redact(input)}: the input protocols are rtp, udp, rtsp, rtsps, srt and rist"),
        StandardInput => OpenPipe(InputFile.OpenStandardInput(), "Standard input", settings, logger),
        _ when input.EndsWith(".sdp", StringComparison.OrdinalIgnoreCase) => UdpSource.FromSdp(input, settings, logger, time),
        _ => OpenFile(input, settings, logger, time),
    };

    private static IMediaSource OpenFile(string path, InputSettings settings, ILogger logger, TimeProvider time)
    {
        FileStream file = InputFile.OpenFileOrPipe(path);
        if (!file.CanSeek)
        {
            return OpenPipe(file, path, settings, logger);
        }

        return ReadStart(file) is [(byte)'v', (byte)'=', ..]
            ? UdpSource.FromSdp(path, settings, logger, time)
            : OpenContent(() => InputFile.Open(path), path, settings, logger);
    }

    private static PipeSource OpenPipe(FileStream pipe, string name, InputSettings settings, ILogger logger) =>
        new(pipe, open => OpenContent(open, name, settings, logger), settings.IdleTimeout, logger);

    private static IMediaSource OpenContent(Func<Stream> open, string name, InputSettings settings, ILogger logger)
    {
        byte[] start = ReadStart(open());
        if (CaptureReader.Recognizes(start))
        {
            return new CaptureSource(open, name, settings, logger);
        }

        using Stream file = open();
        (FeedKind Kind, VideoCodec? Codec) content = FileProbe.Identify(file);
        string? refusal = content.Kind switch
        {
            _ when start.Length == 0 => "is empty",
            FeedKind.Unknown => "is not a capture, an SDP, an MPEG-TS, an MPEG-PS or an H.264 or H.265 stream",
            _ when !content.Kind.IsUsable() => $"holds {content.Kind.Describe()}",
            _ when settings.Intercept is not null => "has no packets to impair; make a capture of it with the impair command",
            _ => null,
        };
        return refusal is null
            ? new ByteStreamSource(open, name, content, settings, logger)
            : throw new InputException($"{name} {refusal}");
    }

    private static byte[] ReadStart(Stream file)
    {
        using (file)
        {
            byte[] start = new byte[sizeof(uint)];
            return start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        }
    }
}
