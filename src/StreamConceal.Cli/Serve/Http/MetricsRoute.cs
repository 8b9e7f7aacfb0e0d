using Microsoft.AspNetCore.Http;
using Prometheus;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Streams;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Pipeline.Outputs;
using StreamConceal.Pipeline.Repair.Substream;
using StreamConceal.Transport.Serving;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>Prometheus metrics. Each scrape fills a new registry, so a stream that has gone leaves no series behind.</summary>
internal sealed class MetricsRoute(LiveSettings settings, Supervisor supervisor, StreamMeters meters)
{
    private const string Prefix = "streamconceal_";

    public async Task WriteAsync(HttpContext context)
    {
        await supervisor.RefreshAsync();
        CollectorRegistry registry = Metrics.NewCustomRegistry();
        MetricFactory metrics = Metrics.WithCustomRegistry(registry);
        AddProcess(metrics);
        foreach (SupervisedStream stream in supervisor.Streams)
        {
            StreamStatus status = stream.Status;
            IMetricFactory labelled = metrics.WithLabels(new Dictionary<string, string> { ["stream"] = stream.Name });
            AddStream(labelled, status, stepsDown: stream.Options.Preset - status.Run.Preset);
            AddHealth(labelled, StreamHealth.Of(status, stream.History).Level);
            AddDelivery(labelled, status.Worker, stream.Broadcast);
            AddOutputs(labelled, status.Run.Outputs);
        }

        context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
        await registry.CollectAndExportAsTextAsync(context.Response.Body, context.RequestAborted);
        await meters.Registry.CollectAndExportAsTextAsync(context.Response.Body, context.RequestAborted);
    }

    private static void AddStream(IMetricFactory metrics, StreamStatus status, int stepsDown)
    {
        foreach ((Total total, double value) in status.Totals)
        {
            metrics.CreateCounter($"{Prefix}{total.Metric}_total", total.Help).IncTo(value);
        }

        metrics.CreateCounter($"{Prefix}restarts_total", "Times that the stream was started again after a failure.")
            .IncTo(status.Restarts);
        metrics.CreateGauge($"{Prefix}overload_steps", "Presets that overload has stepped down by.").Set(stepsDown);
        metrics.CreateGauge($"{Prefix}tainted_ratio", "Share of the latest frame that descends from concealed blocks.")
            .Set(status.Run.Frames.TaintedShare);
        metrics.CreateGauge($"{Prefix}substream_aligned", "1 while the substream is aligned and in use.")
            .Set(status.Run.Substream == SubstreamState.Aligned ? 1 : 0);
        Gauge states = metrics.CreateGauge($"{Prefix}stream_state", "1 for the state that the stream is in.", ["state"]);
        foreach (StreamState state in Enum.GetValues<StreamState>())
        {
            states.WithLabels(ApiRoutes.Word(state)).Set(state == status.State ? 1 : 0);
        }
    }

    private static void AddHealth(IMetricFactory metrics, HealthLevel present)
    {
        Gauge levels = metrics.CreateGauge($"{Prefix}stream_health", "1 for the health that the stream is in.", ["health"]);
        foreach (HealthLevel level in Enum.GetValues<HealthLevel>())
        {
            levels.WithLabels(StreamHealth.WordFor(level)).Set(level == present ? 1 : 0);
        }
    }

    private static void AddDelivery(IMetricFactory metrics, WorkerStatus worker, Broadcast broadcast)
    {
        metrics.CreateCounter($"{Prefix}worker_crashes_total", "Workers that crashed, hung or passed their memory limit.")
            .IncTo(worker.Crashes);
        metrics.CreateGauge($"{Prefix}worker_memory_bytes", "Memory that the worker alone uses.").Set(worker.MemoryBytes);
        metrics.CreateGauge($"{Prefix}rtsp_readers", "Readers of the RTSP server.").Set(broadcast.Readers);
        metrics.CreateCounter($"{Prefix}rtsp_frames_dropped_total", "Frames that slow RTSP readers missed.")
            .IncTo(broadcast.FramesDropped);
    }

    // Outputs go by their place in the list, since a file's name changes with each restart.
    private static void AddOutputs(IMetricFactory metrics, IReadOnlyList<OutputStatus> outputs)
    {
        foreach ((int index, OutputStatus output) in outputs.Index())
        {
            string label = $"{index}";
            metrics.CreateGauge($"{Prefix}output_up", "0 if the output has failed or is reconnecting.", ["output"])
                .WithLabels(label).Set(output.State is OutputState.Failed or OutputState.Reconnecting ? 0 : 1);
            metrics.CreateCounter($"{Prefix}output_frames_total", "Frames that the output took.", ["output"])
                .WithLabels(label).IncTo(output.Frames);
            metrics.CreateCounter($"{Prefix}output_frames_dropped_total", "Frames that the output missed.", ["output"])
                .WithLabels(label).IncTo(output.FramesDropped);
        }
    }

    private void AddProcess(MetricFactory metrics)
    {
        metrics.CreateGauge($"{Prefix}build_info", "Always 1.", ["version", "vector_path"])
            .WithLabels(ApiRoutes.ProgramVersion, Processor.Description).Set(1);
        metrics.CreateGauge($"{Prefix}configuration_valid", "0 while a changed configuration is refused.")
            .Set(settings.Errors.Count == 0 ? 1 : 0);
        metrics.CreateCounter("process_cpu_seconds_total", "Processor time used, with the workers'.")
            .IncTo((Environment.CpuUsage.TotalTime + meters.ProcessorTime).TotalSeconds);
        metrics.CreateGauge("process_resident_memory_bytes", "Memory in use, with the workers' own.")
            .Set(Environment.WorkingSet + supervisor.Streams.Sum(stream => stream.Status.Worker.MemoryBytes));
    }
}
