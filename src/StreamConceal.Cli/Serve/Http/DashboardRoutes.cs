using Microsoft.AspNetCore.Http;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>Serves the files of the Dashboard folder, which are embedded in the program.</summary>
internal static class DashboardRoutes
{
    public static async Task Asset(HttpContext context)
    {
        string file = context.Request.RouteValues["file"] as string ?? "index.html";
        await using Stream? content = typeof(DashboardRoutes).Assembly.GetManifestResourceStream($"Dashboard/{file}");
        if (content is null)
        {
            await Refusal.Send(context, StatusCodes.Status404NotFound, "there is no such file");
            return;
        }

        (context.Response.ContentType, context.Response.ContentLength) = (ContentTypeOf(file), content.Length);
        await content.CopyToAsync(context.Response.Body, context.RequestAborted);
    }

    private static string ContentTypeOf(string file) => Path.GetExtension(file) switch
    {
        ".html" => "text/html; charset=utf-8",
        ".css" => "text/css; charset=utf-8",
        ".js" => "text/javascript; charset=utf-8",
        ".svg" => "image/svg+xml",
        _ => "application/octet-stream",
    };
}
