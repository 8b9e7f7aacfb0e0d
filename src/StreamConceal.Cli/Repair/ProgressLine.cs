using StreamConceal.Pipeline.Session;

namespace StreamConceal.Cli.Repair;

/// <summary>The line of progress that a terminal shows below the log.</summary>
internal static class ProgressLine
{
    private const int BarWidth = 16;

    public static string Describe(StreamStatistics now)
    {
        FrameTotals frames = now.Frames;
        if (frames.Count == 0)
        {
            return $"Waiting for the first picture: {now.Reception.PacketsReceived:N0} packets so far";
        }

        string counts = $"{(int)frames.Duration.TotalHours}:{frames.Duration:mm\\:ss}  {frames.Count:N0} frames, " +
            $"{frames.Damaged:N0} repaired  {RepairSummary.LossPercent(now):F1}% loss";
        return now.Progress is { } done
            ? $"{new string('█', (int)(done * BarWidth)).PadRight(BarWidth, '░')} {done * 100,3:F0}%  {counts}  " +
                $"{frames.Duration / now.Elapsed:F1}x"
            : $"Live {frames.Width}x{frames.Height}  {counts}  {frames.Delay.TotalMilliseconds:F0} ms delay";
    }
}
