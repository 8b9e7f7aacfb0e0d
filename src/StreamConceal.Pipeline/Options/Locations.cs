using StreamConceal.Pipeline.Storage;
using StreamConceal.Transport;

namespace StreamConceal.Pipeline.Options;

/// <summary>Helpers for the text that names an input or an output: a path or a URL.</summary>
internal static class Locations
{
    private const string Separator = "://";
    private const int StandardOutput = 1;

    /// <summary>The scheme in lower case; null for a path.</summary>
    public static string? SchemeOf(string location) =>
        location.IndexOf(Separator, StringComparison.Ordinal) is var end and > 0 && location[..end].All(char.IsAsciiLetterOrDigit)
            ? location[..end].ToLowerInvariant()
            : null;

    /// <inheritdoc cref="UrlSecrets.Redact"/>
    public static string Redact(string location) => UrlSecrets.Redact(location);

    /// <summary>Equal for two names of one file or one UDP port. <c>-</c> is standard output, wherever that leads.</summary>
    public static string Identify(string location)
    {
        if (SchemeOf(location) is { } scheme)
        {
            return scheme is "rtp" or "udp" && Uri.TryCreate(location, UriKind.Absolute, out Uri? url)
                ? $"udp://{(url.Host is "localhost" or "0.0.0.0" ? "127.0.0.1" : url.Host)}:{url.Port}"
                : location;
        }

        return location == "-" ? FileIdentity.Of(StandardOutput)
            : location is "" or "window" || location.Contains('\0') ? location
            : FileIdentity.Of(location);
    }
}
