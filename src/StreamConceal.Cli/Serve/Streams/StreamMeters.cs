using Prometheus;
using StreamConceal.Cli.Serve.Workers;

namespace StreamConceal.Cli.Serve.Streams;

/// <summary>The metrics that must see every report of every worker. All others are read when they are asked for.</summary>
internal sealed class StreamMeters
{
    private readonly Histogram delays;
    private long workerTicks;

    public StreamMeters() => delays = Metrics.WithCustomRegistry(Registry).CreateHistogram(
        "streamconceal_delay_seconds",
        "From a frame's last packet until it is handed to the outputs.",
        ["stream"],
        new HistogramConfiguration { Buckets = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5] });

    public CollectorRegistry Registry { get; } = Metrics.NewCustomRegistry();

    /// <summary>Of all workers, also those that have ended.</summary>
    public TimeSpan ProcessorTime => TimeSpan.FromTicks(Volatile.Read(ref workerTicks));

    public Action<WorkerReport> ForWorker(string stream, StreamHistory history)
    {
        Histogram.Child child = delays.WithLabels(stream);
        TimeSpan counted = default;
        return report =>
        {
            foreach (TimeSpan delay in report.Delays)
            {
                child.Observe(delay.TotalSeconds, Exemplar.None);
                history.AddDelay(delay);
            }

            Interlocked.Add(ref workerTicks, (report.ProcessorTime - counted).Ticks);
            counted = report.ProcessorTime;
        };
    }

    public void Remove(string stream) => delays.RemoveLabelled(stream);
}
