using Microsoft.Extensions.Logging;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Session;
using StreamConceal.Transport.Media;

namespace StreamConceal.Cli.Repair;

/// <summary>The closing lines of <c>repair</c>.</summary>
internal static partial class RepairSummary
{
    public static double LossPercent(StreamStatistics statistics) => 100 * statistics.Reception.LossShare;

    public static void Log(StreamStatistics statistics, ILogger logger)
    {
        ReceptionCounters packets = statistics.Reception;
        FrameTotals frames = statistics.Frames;
        string otherPackets = Mention(
            (packets.PacketsLate, "late"),
            (packets.PacketsUsedLate, "used late"),
            (packets.PacketsRecoveredByRetransmission, "recovered by retransmission"),
            (packets.PacketsRecoveredByFec, "recovered by FEC"),
            (packets.PacketsRecoveredBySecondPath, "recovered by the second path"),
            (packets.PacketsMismatched, "of mismatched FEC or second path"),
            (packets.PacketsDuplicated, "duplicated"),
            (packets.PacketsMalformed, "malformed"),
            (packets.PacketsUnauthenticated, "not authentic"),
            (packets.PacketsForeign, "from other senders"),
            (packets.PacketsDroppedByKernel, "dropped by the kernel"));
        string otherFrames = Mention(
            (frames.Lost, "lost whole"),
            (frames.Held, "held"),
            (frames.FromSubstream, "repaired from the substream"),
            (frames.Forwarded, "passed through"),
            (statistics.FramesDropped, "dropped"));
        (double lost, double concealed) = (LossPercent(statistics), Percent(frames.MacroblocksConcealed, frames.Macroblocks));
        LogPackets(logger, packets.PacketsReceived, packets.PacketsLost, lost, otherPackets);
        LogFrames(logger, frames.Count, frames.Damaged, otherFrames);
        LogMacroblocks(logger, frames.MacroblocksConcealed, concealed);
        LogTime(logger, statistics.Elapsed.TotalSeconds, frames.Duration.TotalSeconds, frames.ConcealmentTime.TotalSeconds);
        foreach (OutputStatus output in statistics.Outputs)
        {
            string troubles = Mention((output.FramesDropped, "dropped"), (output.Reconnects, "reconnections"));
            LogOutput(logger, output.Name, output.Frames, troubles);
        }
    }

    private static double Percent(long part, long whole) => 100.0 * part / Math.Max(1, whole);

    private static string Mention(params (long Count, string What)[] counts) =>
        string.Concat(counts.Where(each => each.Count > 0).Select(each => $", {each.Count} {each.What}"));

    [LoggerMessage(LogLevel.Information, "Packets:     {PacketsReceived} received, {PacketsLost} lost ({Percent:F2}%){Others}")]
    private static partial void LogPackets(ILogger logger, long packetsReceived, long packetsLost, double percent, string others);

    [LoggerMessage(LogLevel.Information, "Frames:      {Frames} out, {FramesDamaged} damaged{Others}")]
    private static partial void LogFrames(ILogger logger, long frames, long framesDamaged, string others);

    [LoggerMessage(LogLevel.Information, "Macroblocks: {MacroblocksConcealed} concealed ({Percent:F2}%)")]
    private static partial void LogMacroblocks(ILogger logger, long macroblocksConcealed, double percent);

    [LoggerMessage(LogLevel.Information, "Time:        {Elapsed:F2} s for {Length:F2} s of video ({Concealing:F2} s concealing)")]
    private static partial void LogTime(ILogger logger, double elapsed, double length, double concealing);

    [LoggerMessage(LogLevel.Information, "Output:      {Output}: {Frames} frames{Others}")]
    private static partial void LogOutput(ILogger logger, string output, long frames, string others);
}
