using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;
using StreamConceal.Cli.Serve.Configuration;

namespace StreamConceal.Cli.Serve.Http;

/// <summary>Decides who may ask. The settings are read for each request, so a reload changes the token at once.</summary>
internal sealed class AccessGuard(Func<HttpSettings> settings)
{
    private const string ContentPolicy =
        "default-src 'self'; media-src 'self' blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'";

    public Task Check(HttpContext context, RequestDelegate next)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.CacheControl = "no-store";
        headers.XContentTypeOptions = "nosniff";
        headers.ContentSecurityPolicy = ContentPolicy;

        // Without this, any web page could show a camera in an <img> from the operator's loopback.
        headers["Cross-Origin-Resource-Policy"] = "same-origin";

        if (!IsKnownHost(context.Request.Host.Host))
        {
            return Refusal.Send(context, StatusCodes.Status400BadRequest, "this Host is not in Http:AllowedHosts");
        }

        if (context.Request.Path.Value is not (HealthRoutes.Live or HealthRoutes.Ready) && !IsAuthorized(context.Request))
        {
            // The dashboard asks for a new token itself. Offered Basic, the browser would do so for each of its requests.
            headers.WWWAuthenticate = context.Request.Headers.XRequestedWith == "dashboard"
                ? "Bearer"
                : new StringValues(["Basic realm=\"StreamConceal\", charset=\"UTF-8\"", "Bearer"]);
            return Refusal.Send(context, StatusCodes.Status401Unauthorized, "send Http:Token as a bearer token or a password");
        }

        return next(context);
    }

    public bool IsAuthorized(HttpRequest request) =>
        settings().Token is not { } token
        || (OfferedToken(request) is { } offered && CryptographicOperations.FixedTimeEquals(Digest(offered), Digest(token)));

    // Digests have one length, so the comparison does not give away the token's.
    private static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    private static string? OfferedToken(HttpRequest request)
    {
        if (!AuthenticationHeaderValue.TryParse(request.Headers.Authorization, out var header)
            || header.Parameter is not { } value)
        {
            return null;
        }

        if (header.Scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase))
        {
            return value;
        }

        byte[] pair = new byte[value.Length];
        return header.Scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase)
            && Convert.TryFromBase64String(value, pair, out int length)
            && Encoding.UTF8.GetString(pair, 0, length).Split(':', 2) is [_, string password]
                ? password
                : null;
    }

    /// <summary>Stops DNS rebinding, in which a web page reaches us under its own name.</summary>
    private bool IsKnownHost(string host)
    {
        HttpSettings http = settings();
        bool isAddress = IPAddress.TryParse(host, out IPAddress? address);
        if ((isAddress && IPAddress.IsLoopback(address!))
            || http.AllowedHosts.Append("localhost").Contains(host, StringComparer.OrdinalIgnoreCase))
        {
            return true;
        }

        // Off loopback the token does that job, and probes call by whatever address the machine has.
        return !http.IsLoopback && (isAddress || http.AllowedHosts.Count == 0);
    }
}
