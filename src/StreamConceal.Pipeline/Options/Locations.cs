using StreamConceal.Transport;

namespace StreamConceal.Pipeline.Options;

/// <summary>Helpers for the text that names an input or an output: a path or a URL.</summary>
internal static class Locations
{
    private const string Separator = "://";

    /// <summary>The scheme in lower case; null for a path.</summary>
    public static string? SchemeOf(string location) =>
        location.IndexOf(Separator, StringComparison.Ordinal) is var end and > 0 && location[..end].All(char.IsAsciiLetterOrDigit)
            ? location[..end].ToLowerInvariant()
            : null;

    /// <summary>The location without what may be secret: user and password, the query, and RTMP's stream key.</summary>
    public static string Redact(string location)
    {
        if (SchemeOf(location) is not { } scheme)
        {
            return location;
        }

        // With an '@' after a '?', either may belong to a password, so no part is safe to show.
        if (location.Contains('?') && location.LastIndexOf('@') > location.IndexOf('?'))
        {
            return $"{scheme}{Separator}***";
        }

        string shown = UrlSecrets.Redact(location.Split('?')[0]);
        bool hasStreamKey = scheme.StartsWith("rtmp", StringComparison.Ordinal) && shown.Count('/') > 3;
        return hasStreamKey ? $"{shown[..shown.LastIndexOf('/')]}/***" : shown;
    }

    /// <summary>Equal for two spellings of one file or one UDP port.</summary>
    public static string Identify(string location)
    {
        if (SchemeOf(location) is { } scheme)
        {
            return scheme is "rtp" or "udp" && Uri.TryCreate(location, UriKind.Absolute, out Uri? url)
                ? $"udp://{(url.Host is "localhost" or "0.0.0.0" ? "127.0.0.1" : url.Host)}:{url.Port}"
                : location;
        }

        if (location is "" or "-" or "window" || location.Contains('\0'))
        {
            return location;
        }

        FileInfo file = new(location);
        return file.LinkTarget is { } target ? Path.GetFullPath(target, file.DirectoryName!) : file.FullName;
    }
}
