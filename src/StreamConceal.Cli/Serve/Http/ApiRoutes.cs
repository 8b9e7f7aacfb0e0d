using System.Globalization;
using Microsoft.AspNetCore.Http;
using StreamConceal.Cli.Serve.Configuration;
using StreamConceal.Cli.Serve.Streams;
using StreamConceal.Concealment.Kernels;
using StreamConceal.Pipeline.Options;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>The state of the streams, as JSON.</summary>
internal sealed class ApiRoutes(LiveSettings settings, Supervisor supervisor)
{
    private const int Version = 1;

    public static string ProgramVersion { get; } = typeof(ApiRoutes).Assembly.GetName().Version!.ToString(3);

    public static string Word(Enum value) => value.ToString().ToLowerInvariant();

    public static async Task OneAsync(HttpContext context, SupervisedStream stream)
    {
        await stream.RefreshAsync();
        await Answer(context, since =>
            context.Response.WriteAsJsonAsync(Describe(stream, since), ApiJson.Default.StreamDocument));
    }

    /// <summary>For monitors that look only at the status.</summary>
    public static async Task HealthAsync(HttpContext context, SupervisedStream stream)
    {
        await stream.RefreshAsync();
        (HealthLevel level, string? reason) = StreamHealth.Of(stream.Status, stream.History);
        context.Response.StatusCode =
            level is HealthLevel.Good or HealthLevel.Lossy ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        await context.Response.WriteAsJsonAsync(new(StreamHealth.WordFor(level), reason), ApiJson.Default.StreamHealthDocument);
    }

    public async Task ListAsync(HttpContext context)
    {
        await supervisor.RefreshAsync();
        await Answer(context, since => context.Response.WriteAsJsonAsync(
            new ServiceDocument(
                Version,
                ProgramVersion,
                Processor.Description,
                supervisor.Shard.ToString(),
                settings.Errors,
                [.. supervisor.Streams.Select(stream => Describe(stream, since))]),
            ApiJson.Default.ServiceDocument));
    }

    private static Task Answer(HttpContext context, Func<long?, Task> write) =>
        (string?)context.Request.Query["since"] is not { } text ? write(null)
        : long.TryParse(text, CultureInfo.InvariantCulture, out long since) ? write(since)
        : Refusal.Send(context, StatusCodes.Status400BadRequest, "since must be a time in Unix milliseconds");

    private static StreamDocument Describe(SupervisedStream stream, long? since)
    {
        StreamStatus status = stream.Status;
        StreamHealth health = StreamHealth.Of(status, stream.History);
        return new StreamDocument(
            stream.Name,
            Word(status.State),
            status.Error,
            StreamHealth.WordFor(health.Level),
            health.Reason,
            stream.ConfiguredAt,
            status.Restarts,
            status.Worker.Crashes,
            status.Worker.Id,
            stream.Viewers,
            stream.Broadcast.Readers,
            Locations.Redact(stream.Options.Input),
            status.Run.Frames.Width,
            status.Run.Frames.Height,
            Word(stream.Options.Method),
            Word(status.Run.Preset),
            Word(stream.Options.Preset),
            status.Run.Frames.TaintedShare,
            Word(status.Run.Substream),
            status.Run.Frames.LatestAt,
            [.. status.Run.Outputs.Select(each => new OutputDocument(
                each.Name, Word(each.State), each.Error, each.Frames, each.FramesDropped, each.Reconnects))],
            status.Totals.ToDictionary(total => total.Key.Key, total => total.Value),
            since is null ? null : stream.History.Since(since.Value));
    }
}
