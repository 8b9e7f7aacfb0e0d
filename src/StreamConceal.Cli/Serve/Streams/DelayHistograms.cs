using Prometheus;

namespace StreamConceal.Cli.Serve.Streams;

/// <summary>The one metric that must see every frame. All others are read when they are asked for.</summary>
internal sealed class DelayHistograms
{
    private readonly Histogram histogram;

    public DelayHistograms() => histogram = Metrics.WithCustomRegistry(Registry).CreateHistogram(
        "streamconceal_delay_seconds",
        "From a frame's last packet until it is handed to the outputs.",
        ["stream"],
        new HistogramConfiguration { Buckets = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5] });

    public CollectorRegistry Registry { get; } = Metrics.NewCustomRegistry();

    public Action<TimeSpan> Add(string stream)
    {
        Histogram.Child child = histogram.WithLabels(stream);
        return delay => child.Observe(delay.TotalSeconds, Exemplar.None);
    }

    public void Remove(string stream) => histogram.RemoveLabelled(stream);
}
