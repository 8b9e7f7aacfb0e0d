using Microsoft.Extensions.Logging;

namespace StreamConceal.Transport;

/// <summary>Everything that the inputs log.</summary>
internal static partial class InputLog
{
    [LoggerMessage(LogLevel.Information, "Receiving {Kind} from {Sender}")]
    public static partial void Following(this ILogger logger, string kind, Datagrams.UdpAddress sender);

    [LoggerMessage(LogLevel.Information, "Receiving FEC: {Scheme}")]
    public static partial void UsingFec(this ILogger logger, string scheme);

    [LoggerMessage(
        LogLevel.Warning, "The FEC does not fit the video from {Sender}, and is ignored until it does; is it another stream's?")]
    public static partial void FecMismatch(this ILogger logger, Datagrams.UdpAddress sender);

    [LoggerMessage(
        LogLevel.Warning,
        "The second path, from {Sender}, carries another stream or is further off than --repair-window, "
        + "and is ignored until it agrees with the first")]
    public static partial void SecondPathMismatch(this ILogger logger, Datagrams.UdpAddress sender);

    [LoggerMessage(LogLevel.Warning, "Ignoring a second sender, {Sender}, while the first one is running")]
    public static partial void IgnoringSender(this ILogger logger, Datagrams.UdpAddress sender);

    [LoggerMessage(
        LogLevel.Warning, "A picture is larger than the limit of {Megabytes} MiB; the rest of such pictures is dropped")]
    public static partial void PictureTooLarge(this ILogger logger, int megabytes);

    [LoggerMessage(
        LogLevel.Warning,
        "The feed has brought no parameter sets so far; if its sender puts them only in an SDP, give that with --sdp")]
    public static partial void NoParameterSets(this ILogger logger);

    [LoggerMessage(LogLevel.Warning, "{Capture} {Fault}; everything before that was used")]
    public static partial void CaptureStopsEarly(this ILogger logger, string capture, string fault);

    [LoggerMessage(
        LogLevel.Warning,
        "{Capture}: {Count} UDP packets were cut by a snap length of {SnapLength} bytes and are skipped; "
        + "capture with tcpdump -s 0")]
    public static partial void PacketsCutBySnapLength(this ILogger logger, string capture, long count, int snapLength);

    [LoggerMessage(LogLevel.Warning, "{Silence}; still waiting")]
    public static partial void StillWaiting(this ILogger logger, string silence);

    [LoggerMessage(LogLevel.Information, "No video for {Seconds} s: the input ends")]
    public static partial void IdleTimeoutReached(this ILogger logger, double seconds);

    [LoggerMessage(
        LogLevel.Warning,
        "{Count} packets overflowed the socket buffer of {Kilobytes} KiB on this machine; "
        + "raise it with: sysctl -w net.core.rmem_max={Wanted}")]
    public static partial void KernelDropped(this ILogger logger, long count, int kilobytes, int wanted);

    [LoggerMessage(LogLevel.Information, "{Problem}; going on without RTCP")]
    public static partial void WithoutRtcp(this ILogger logger, string problem);

    [LoggerMessage(LogLevel.Warning, "Leaving out the {Track}: {Reason}")]
    public static partial void TrackLeftOut(this ILogger logger, string track, string reason);

    [LoggerMessage(LogLevel.Information, "Only MPEG-TS outputs keep the {Track}")]
    public static partial void TrackKeptInMpegTs(this ILogger logger, string track);

    [LoggerMessage(
        LogLevel.Information, "Taking program {Number} and leaving out the others, of {Count}; --stream picks another")]
    public static partial void TakingProgram(this ILogger logger, int number, int count);

    [LoggerMessage(
        LogLevel.Warning, "The first {Count} packets of the MPEG-TS are left out: its tables came too long after them")]
    public static partial void TablesCameLate(this ILogger logger, long count);

    [LoggerMessage(
        LogLevel.Warning,
            "The other tracks of the MPEG-TS have waited for pictures beyond {Megabytes} MiB; their oldest parts go")]
    public static partial void SideTracksOverflow(this ILogger logger, int megabytes);

    [LoggerMessage(LogLevel.Warning, "{Problem}")]
    public static partial void PeerRefused(this ILogger logger, string problem);

    [LoggerMessage(LogLevel.Warning, "{Problem}; trying again in {Seconds} s")]
    public static partial void Reconnecting(this ILogger logger, string problem, double seconds);

    [LoggerMessage(LogLevel.Warning, "{Camera}: {Reason}; changing to TCP")]
    public static partial void FallingBackToTcp(this ILogger logger, string camera, string reason);
}
