using Microsoft.AspNetCore.Http;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>An HTTP error, as one line of plain text.</summary>
internal static class Refusal
{
    public static Task Send(HttpContext context, int status, string reason)
    {
        context.Response.StatusCode = status;
        context.Response.ContentType = "text/plain; charset=utf-8";
        return context.Response.WriteAsync(reason + "\n");
    }
}
