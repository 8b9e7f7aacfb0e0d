using Microsoft.Extensions.Logging;
using StreamConceal.Transport.Media;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Transport.Sources;

/// <summary>Opens an input as users name it.</summary>
internal static class MediaSources
{
    /// <summary>Binds the ports or opens the file at once, so that a wrong input fails before any output is made.</summary>
    /// <exception cref="InputException">The input cannot be used.</exception>
    public static IMediaSource Open(string input, InputSettings settings, ILogger logger, TimeProvider time)
    {
        if (UdpUrl.Matches(input))
        {
            return UdpSource.FromUrl(input, settings, logger, time);
        }

        if (input.EndsWith(".sdp", StringComparison.OrdinalIgnoreCase))
        {
            return UdpSource.FromSdp(input, settings, logger, time);
        }

        return new CaptureSource(() => InputFile.Open(input), input, settings, logger);
    }
}
