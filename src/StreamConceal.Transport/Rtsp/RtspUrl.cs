namespace StreamConceal.Transport.Rtsp;

/// <summary>An rtsp:// or rtsps:// URL with its credentials set apart. As text, it never shows a password.</summary>
internal sealed class RtspUrl
{
    private const string Scheme = "rtsp://";
    private const string SecureScheme = "rtsps://";

    private RtspUrl(string host, int port, string target) => (Host, Port, Target) = (host, port, target);

    public string Host { get; }

    public int Port { get; }

    /// <summary>The URL as requests give it: without the user and the password.</summary>
    public string Target { get; }

    /// <summary>The connection runs in TLS.</summary>
    public bool IsSecure => SchemeOf(Target) == SecureScheme;

    public string? User { get; private init; }

    public string Password { get; private init; } = "";

    public static bool Matches(string input) => input.StartsWith(SchemeOf(input), StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// A password may be percent-encoded, or typed as it is, even with @, / or #. So the last @ ends it, and one in the path
    /// must be written %40: guessing would send a piece of a password to a name server.
    /// </summary>
    /// <exception cref="InputException">There is no host, or the port is wrong.</exception>
    public static RtspUrl Parse(string url)
    {
        string scheme = SchemeOf(url);
        string rest = url[scheme.Length..];
        int at = rest.LastIndexOf('@');
        string[]? credentials = at < 0 ? null : rest[..at].Split(':', 2);
        rest = rest[(at + 1)..];
        (string host, int port) = SplitAuthority(scheme + rest)
            ?? throw new InputException($"The {scheme} URL needs a host and, if it has a port, one from 1 to 65535");
        return new RtspUrl(host, port, scheme + Escape(rest))
        {
            User = credentials is null ? null : Uri.UnescapeDataString(credentials[0]),
            Password = Uri.UnescapeDataString(credentials?.ElementAtOrDefault(1) ?? ""),
        };
    }

    /// <summary>
    /// Resolves an <c>a=control</c> value (RFC 2326 §C.1.1). A relative one is appended, even after a query:
    /// that is what cameras expect, rather than the rules of RFC 1808.
    /// </summary>
    public static string Join(string baseUrl, string? control) => Escape(
        control is null or "" or "*" ? baseUrl : Matches(control) ? control : $"{baseUrl.TrimEnd('/')}/{control.TrimStart('/')}");

    /// <summary>The URL of a redirection, with our credentials; null if it leads to another host, or out of TLS.</summary>
    public RtspUrl? Redirect(string location) =>
        Matches(location) && SplitAuthority(location) is var (host, port)
        && host.Equals(Host, StringComparison.OrdinalIgnoreCase) && (!IsSecure || SchemeOf(location) == SecureScheme)
            ? new RtspUrl(Host, port, Escape(location)) { User = User, Password = Password }
            : null;

    public override string ToString() => UrlSecrets.Redact(Target);

    private static string SchemeOf(string url) =>
        url.StartsWith(SecureScheme, StringComparison.OrdinalIgnoreCase) ? SecureScheme : Scheme;

    /// <summary>The default ports are those of RFC 7826 §4.2.</summary>
    private static (string Host, int Port)? SplitAuthority(string url)
    {
        string authority = url[SchemeOf(url).Length..].Split('/', '?')[0];
        int colon = authority.LastIndexOf(':') is var last && last > authority.LastIndexOf(']') ? last : authority.Length;
        string host = authority[..colon].Trim('[', ']');
        ushort port = (ushort)(SchemeOf(url) == SecureScheme ? 322 : 554);
        bool isPortValid = colon == authority.Length || (ushort.TryParse(authority.AsSpan(colon + 1), out port) && port > 0);
        return isPortValid && Uri.CheckHostName(host) != UriHostNameType.Unknown ? (host, port) : null;
    }

    /// <summary>Nothing in a URL may end a request line or a quoted string.</summary>
    private static string Escape(string url) => string.Concat(
        url.EnumerateRunes()
            .Select(rune => rune.Value is > ' ' and <= '~' and not '"' ? $"{rune}" : Uri.EscapeDataString($"{rune}")));
}
