namespace StreamConceal.Cli.Serve.Streams;

/// <summary>What happened up to <c>Time</c>, in Unix milliseconds. It lasted a second, unless the service was held up.</summary>
internal readonly record struct HistorySample(
    long Time,
    long DurationMs,
    long PacketsSent,
    long PacketsReceived,
    long PacketsLost,
    long PacketsUsedLate,
    long PacketsRecovered,
    long PacketsForeign,
    long BytesReceived,
    long Frames,
    long FramesLost,
    long FramesDropped,
    long Macroblocks,
    long MacroblocksConcealed,
    double TaintedShare,
    double MeanDelayMs,
    double PeakDelayMs);

/// <summary>A stream's last quarter of an hour, so that the dashboard's plots are full when it opens.</summary>
internal sealed class StreamHistory(DateTimeOffset start)
{
    private const int Length = 900;

    private readonly Lock gate = new();
    private readonly Queue<HistorySample> samples = new(Length);
    private DateTimeOffset latest = start;
    private IReadOnlyDictionary<Total, double>? before;
    private (int Count, double Sum, double Peak) delays;

    public void AddDelay(TimeSpan delay)
    {
        lock (gate)
        {
            delays = (delays.Count + 1, delays.Sum + delay.TotalMilliseconds, Math.Max(delays.Peak, delay.TotalMilliseconds));
        }
    }

    public void EndSecond(DateTimeOffset now, StreamStatus status)
    {
        lock (gate)
        {
            if (samples.Count == Length)
            {
                samples.Dequeue();
            }

            samples.Enqueue(new HistorySample(
                now.ToUnixTimeMilliseconds(),
                (long)(now - latest).TotalMilliseconds,
                Growth(Total.PacketsSent),
                Growth(Total.PacketsReceived),
                Growth(Total.PacketsLost),
                Growth(Total.PacketsUsedLate),
                Growth(Total.PacketsRecovered),
                Growth(Total.PacketsForeign),
                Growth(Total.BytesReceived),
                Growth(Total.Frames),
                Growth(Total.FramesLost),
                Growth(Total.FramesDropped),
                Growth(Total.Macroblocks),
                Growth(Total.MacroblocksConcealed),
                Math.Round(status.Run.Frames.TaintedShare, 3),
                Math.Round(delays.Sum / Math.Max(1, delays.Count), 2),
                Math.Round(delays.Peak, 2)));
            (latest, before, delays) = (now, status.Totals, default);
        }

        long Growth(Total total) => (long)(status.Totals[total] - (before?[total] ?? 0));
    }

    public HistorySample[] Latest(int count)
    {
        lock (gate)
        {
            return [.. samples.Skip(samples.Count - count)];
        }
    }

    public HistorySample[] Since(long time)
    {
        lock (gate)
        {
            return [.. samples.Where(sample => sample.Time > time)];
        }
    }
}
