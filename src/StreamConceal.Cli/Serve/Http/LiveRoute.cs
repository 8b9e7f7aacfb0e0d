using Microsoft.AspNetCore.Http;
using StreamConceal.Cli.Serve.Streams;
using StreamConceal.Cli.Serve.Workers;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>Live video for players, recorders and the dashboard. All viewers of a stream share its one encoder.</summary>
internal sealed class LiveRoute(Func<int> maxViewers)
{
    private int viewers;

    public Task MpegTsAsync(HttpContext context, SupervisedStream stream) =>
        ServeAsync(context, stream, MediaKind.MpegTs, "video/mp2t");

    public Task Mp4Async(HttpContext context, SupervisedStream stream) => ServeAsync(context, stream, MediaKind.Mp4, "video/mp4");

    private async Task ServeAsync(HttpContext context, SupervisedStream stream, MediaKind kind, string type)
    {
        try
        {
            if (Interlocked.Increment(ref viewers) > maxViewers())
            {
                await Refusal.Send(
                    context, StatusCodes.Status429TooManyRequests, "there are as many viewers as Http:MaxViewers allows");
            }
            else if (!stream.IsOpen)
            {
                await Refusal.Send(context, StatusCodes.Status503ServiceUnavailable, "the stream is not running");
            }
            else
            {
                context.Response.ContentType = type;
                if (HttpMethods.IsGet(context.Request.Method))
                {
                    await context.Response.Body.FlushAsync(context.RequestAborted);
                    await stream.ServeAsync(new(kind), context.Response.Body, context.RequestAborted);
                }
            }
        }
        finally
        {
            Interlocked.Decrement(ref viewers);
        }
    }
}
