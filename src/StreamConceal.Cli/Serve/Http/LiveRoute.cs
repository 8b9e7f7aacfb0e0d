using Microsoft.AspNetCore.Http;
using StreamConceal.Cli.Serve.Streams;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>Live MPEG-TS for players and recorders. All viewers of a stream share its one encoder.</summary>
internal sealed class LiveRoute(Func<int> maxViewers)
{
    private int viewers;

    public async Task ServeAsync(HttpContext context, SupervisedStream stream)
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
                context.Response.ContentType = "video/mp2t";
                if (HttpMethods.IsGet(context.Request.Method))
                {
                    await context.Response.Body.FlushAsync(context.RequestAborted);
                    await stream.ServeMpegTsAsync(context.Response.Body, context.RequestAborted);
                }
            }
        }
        finally
        {
            Interlocked.Decrement(ref viewers);
        }
    }
}
