using Microsoft.Extensions.Logging;
using StreamConceal.Impairment;

namespace StreamConceal.Cli.Impair;

/// <summary>Says what a simulated network has done.</summary>
internal static partial class ImpairmentSummary
{
    /// <summary>One line, for the live display.</summary>
    public static string Status(ImpairmentCounters counters) => counters.Packets == 0
        ? "Waiting for the first packet"
        : $"{counters.Packets:N0} packets, {counters.Bytes / 1e6:F1} MB  " +
            $"{counters.Lost:N0} lost ({counters.LostShare * 100:F1}%) in {counters.Runs:N0} runs  {Changes(counters)}";

    public static void Log(ImpairmentCounters counters, ILogger logger)
    {
        double megabytes = counters.Bytes / 1e6;
        LogPackets(logger, counters.Packets, megabytes, counters.RtcpPackets);
        LogLosses(counters, logger);
        if (counters.Lost > 0)
        {
            string causes =
                Mention(Enum.GetValues<LossCause>().Select(cause => (counters.LostBy(cause), $"{cause}".ToLowerInvariant())));
            LogCauses(logger, causes);
        }

        if (counters.LostAtEdges > 0)
        {
            long countable = counters.Lost - counters.LostAtEdges;
            LogCountable(logger, countable, counters.LostAtEdges);
        }

        if (Changes(counters) is { Length: > 0 } changes)
        {
            LogChanges(logger, changes);
        }
    }

    public static void LogLearned(ImpairmentCounters counters, ILogger logger)
    {
        LogSent(logger, counters.Packets);
        LogLosses(counters, logger);
        if (counters.Lost > 0)
        {
            double percent = counters.LostShare * 100;
            LogModel(logger, percent, counters.MeanRun);
        }
    }

    [LoggerMessage(LogLevel.Information, "Network:   {Network}")]
    public static partial void LogNetwork(ILogger logger, string network);

    [LoggerMessage(LogLevel.Information, "Taking UDP port {Port} of the capture; --port chooses another")]
    public static partial void LogPort(ILogger logger, int port);

    [LoggerMessage(LogLevel.Information, "Replies:   {Replies} passed back to the sender")]
    public static partial void LogReplies(ILogger logger, long replies);

    [LoggerMessage(LogLevel.Warning, "{Datagrams} more datagrams were lost because the system refused to send them")]
    public static partial void LogUnsent(ILogger logger, long datagrams);

    [LoggerMessage(LogLevel.Warning, "--drop and --drop-frames did nothing: the input held no H.264 or H.265 in RTP")]
    public static partial void LogNothingToAimAt(ILogger logger);

    private static void LogLosses(ImpairmentCounters counters, ILogger logger)
    {
        double percent = counters.LostShare * 100;
        string runs = counters.Lost > 0
            ? $" in {counters.Runs} runs: mean {counters.MeanRun:F2}, longest {counters.LongestRun}"
            : "";
        LogLost(logger, counters.Lost, percent, runs);
    }

    private static string Changes(ImpairmentCounters counters) => Mention(
    [
        (counters.Reordered, "reordered"),
        (counters.Late, "late"),
        (counters.Duplicated, "duplicated"),
        (counters.Corrupted, "corrupted"),
    ]);

    private static string Mention(IEnumerable<(long Count, string What)> counts) =>
        string.Join(", ", counts.Where(each => each.Count > 0).Select(each => $"{each.Count} {each.What}"));

    [LoggerMessage(LogLevel.Information, "Packets:   {Packets} ({Megabytes:F2} MB), and {RtcpPackets} of RTCP")]
    private static partial void LogPackets(ILogger logger, long packets, double megabytes, long rtcpPackets);

    [LoggerMessage(LogLevel.Information, "Packets:   {Packets} sent")]
    private static partial void LogSent(ILogger logger, long packets);

    [LoggerMessage(LogLevel.Information, "Lost:      {PacketsLost} ({Percent:F2}%){Runs}")]
    private static partial void LogLost(ILogger logger, long packetsLost, double percent, string runs);

    [LoggerMessage(LogLevel.Information, "Causes:    {Causes}")]
    private static partial void LogCauses(ILogger logger, string causes);

    [LoggerMessage(LogLevel.Information, "Countable: {Countable}; {AtEdges} more at the very start or end leave no gap")]
    private static partial void LogCountable(ILogger logger, long countable, long atEdges);

    [LoggerMessage(LogLevel.Information, "Also:      {Changes}")]
    private static partial void LogChanges(ILogger logger, string changes);

    [LoggerMessage(LogLevel.Information, "Like:      --loss {Percent:0.###}% --burst {MeanRun:0.##}")]
    private static partial void LogModel(ILogger logger, double percent, double meanRun);
}
