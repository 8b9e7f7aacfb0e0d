using System.Globalization;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using StreamConceal.Cli.Serve.Streams;
using StreamConceal.Cli.Serve.Workers;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>Makes snapshots one at a time, with rests between, so that watchers cannot starve the streams.</summary>
internal sealed class SnapshotRoute(TimeProvider time) : IDisposable
{
    /// <summary>The rest after a picture, for each unit of time that it took: together they get a quarter of a core.</summary>
    private const int RestFactor = 3;

    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(1);

    private readonly ConcurrencyLimiter turns = new(new ConcurrencyLimiterOptions { PermitLimit = 1, QueueLimit = 32 });

    public Task JpegAsync(HttpContext context, SupervisedStream stream) =>
        SendAsync(context, stream, "image/jpeg", MediaKind.Jpeg);

    public Task PngAsync(HttpContext context, SupervisedStream stream) => SendAsync(context, stream, "image/png", MediaKind.Png);

    public void Dispose() => turns.Dispose();

    private async Task SendAsync(HttpContext context, SupervisedStream stream, string type, MediaKind kind)
    {
        string marks = (string?)context.Request.Query["marks"] ?? "false";
        string maxWidth = (string?)context.Request.Query["width"] ?? $"{int.MaxValue}";
        if (!int.TryParse(maxWidth, CultureInfo.InvariantCulture, out int width) || width < 16
            || marks is not ("true" or "false" or "1" or "0"))
        {
            await Refusal.Send(context, StatusCodes.Status400BadRequest, "width must be 16 or more, and marks true or false");
            return;
        }

        RateLimitLease turn = await turns.AcquireAsync(cancellationToken: context.RequestAborted);
        if (!turn.IsAcquired)
        {
            await Refusal.Send(context, StatusCodes.Status429TooManyRequests, "too many snapshots are waiting");
            return;
        }

        using MemoryStream image = new();
        Task rendering = stream.ServeAsync(new(kind, width, marks is "true" or "1"), image, context.RequestAborted);
        _ = RestAsync(turn, rendering);
        await rendering;
        if (image.Length == 0)
        {
            await Refusal.Send(context, StatusCodes.Status503ServiceUnavailable, "the stream has no picture yet");
            return;
        }

        (context.Response.ContentType, context.Response.ContentLength) = (type, image.Length);
        await context.Response.Body.WriteAsync(image.GetBuffer().AsMemory(0, (int)image.Length), context.RequestAborted);
    }

    /// <summary>A worker that has hung keeps the turn no longer than a slow picture does.</summary>
    private async Task RestAsync(RateLimitLease turn, Task rendering)
    {
        using (turn)
        {
            long began = time.GetTimestamp();
            await rendering.WaitAsync(LongestRest, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            TimeSpan rest = time.GetElapsedTime(began) * RestFactor;
            await Task.Delay(rest < LongestRest ? rest : LongestRest, time);
        }
    }
}
