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

        // People leave '/', '?' and '@' in passwords unescaped, so all up to the last '@' goes.
        string rest = location[(scheme.Length + Separator.Length)..];
        int at = rest.LastIndexOf('@');
        int query = rest.IndexOf('?');
        bool atIsInQuery = query >= 0 && query < at && rest.AsSpan(query..at).Contains('=');
        rest = atIsInQuery ? rest[..query] : rest[(at + 1)..].Split('?')[0];
        rest = rest[(rest.LastIndexOf('@') + 1)..];
        if (scheme.StartsWith("rtmp", StringComparison.Ordinal) && rest.Count('/') > 1)
        {
            rest = $"{rest[..rest.LastIndexOf('/')]}/***";
        }

        return scheme + Separator + rest;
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
