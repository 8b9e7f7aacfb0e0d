namespace StreamConceal.Cli.Serve.Streams;

/// <summary>What happened in the second that ended at <c>Time</c>, in Unix milliseconds.</summary>
internal readonly record struct HistorySample(
    long Time,
    long PacketsReceived,
    long PacketsLost,
    long BytesReceived,
    long Frames,
    long Macroblocks,
    long MacroblocksConcealed,
    double MeanDelayMs,
    double PeakDelayMs);

/// <summary>A stream's last quarter of an hour, so that the dashboard's plots are full when it opens.</summary>
internal sealed class StreamHistory
{
    private const int Length = 900;

    private readonly Lock gate = new();
    private readonly Queue<HistorySample> samples = new(Length);
    private IReadOnlyDictionary<Total, double>? before;
    private (int Count, double Sum, double Peak) delays;

    public void AddDelay(TimeSpan delay)
    {
        lock (gate)
        {
            delays = (delays.Count + 1, delays.Sum + delay.TotalMilliseconds, Math.Max(delays.Peak, delay.TotalMilliseconds));
        }
    }

    public void EndSecond(DateTimeOffset now, IReadOnlyDictionary<Total, double> totals)
    {
        lock (gate)
        {
            if (samples.Count == Length)
            {
                samples.Dequeue();
            }

            samples.Enqueue(new HistorySample(
                now.ToUnixTimeMilliseconds(),
                Growth(Total.PacketsReceived),
                Growth(Total.PacketsLost),
                Growth(Total.BytesReceived),
                Growth(Total.Frames),
                Growth(Total.Macroblocks),
                Growth(Total.MacroblocksConcealed),
                Math.Round(delays.Sum / Math.Max(1, delays.Count), 2),
                Math.Round(delays.Peak, 2)));
            (before, delays) = (totals, default);
        }

        long Growth(Total total) => (long)(totals[total] - (before?[total] ?? 0));
    }

    public HistorySample[] Since(long time)
    {
        lock (gate)
        {
            return [.. samples.Where(sample => sample.Time > time)];
        }
    }
}
