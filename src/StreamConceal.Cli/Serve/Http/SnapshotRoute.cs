using System.Globalization;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using StreamConceal.Cli.Serve.Streams;
using StreamConceal.Codecs;
using StreamConceal.Codecs.Encoders;
using StreamConceal.Codecs.Pictures;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>Makes snapshots one at a time, with rests between, so that watchers cannot starve the streams.</summary>
internal sealed class SnapshotRoute(TimeProvider time) : IDisposable
{
    /// <summary>The rest after a picture, for each unit of time that it took: together they get a quarter of a core.</summary>
    private const int RestFactor = 3;

    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(1);

    private readonly ConcurrencyLimiter turns = new(new ConcurrencyLimiterOptions { PermitLimit = 1, QueueLimit = 32 });

    public Task JpegAsync(HttpContext context, SupervisedStream stream) =>
        SendAsync(context, stream, "image/jpeg", StillEncoder.ToJpeg);

    public Task PngAsync(HttpContext context, SupervisedStream stream) =>
        SendAsync(context, stream, "image/png", StillEncoder.ToPng);

    public void Dispose() => turns.Dispose();

    private static byte[]? Render(LatestPicture picture, bool isMarked, Func<VideoFrame, byte[]> encode)
    {
        using VideoFrame frame = new();
        if (picture.ShareWith(frame) is not { } marks)
        {
            return null;
        }

        if (!isMarked)
        {
            return encode(frame);
        }

        using FrameScaler scaler = new();
        VideoFrame canvas = scaler.Convert(frame, VideoFormat.Of(frame).ToYuv420());
        canvas.MakeWritable();
        marks.Paint(canvas.Picture);
        return encode(canvas);
    }

    private async Task SendAsync(HttpContext context, SupervisedStream stream, string type, Func<VideoFrame, int, byte[]> encode)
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

        byte[]? image;
        long began = time.GetTimestamp();
        try
        {
            image = Render(stream.Picture, marks is "true" or "1", frame => encode(frame, width));
        }
        finally
        {
            _ = RestAsync(turn, time.GetElapsedTime(began) * RestFactor);
        }

        if (image is null)
        {
            await Refusal.Send(context, StatusCodes.Status503ServiceUnavailable, "the stream has no picture yet");
            return;
        }

        (context.Response.ContentType, context.Response.ContentLength) = (type, image.Length);
        await context.Response.Body.WriteAsync(image, context.RequestAborted);
    }

    private async Task RestAsync(RateLimitLease turn, TimeSpan rest)
    {
        using (turn)
        {
            await Task.Delay(rest < LongestRest ? rest : LongestRest, time);
        }
    }
}
