using System.Net;
using System.Net.Sockets;

namespace StreamConceal.Transport.Sockets;

/// <summary>Reads <c>SCHEME://[SOURCE@]HOST:PORT</c> as an address to listen on.</summary>
internal static class UdpUrl
{
    public static bool Matches(string input) =>
        input.StartsWith("rtp://", StringComparison.OrdinalIgnoreCase)
            || input.StartsWith("udp://", StringComparison.OrdinalIgnoreCase);

    /// <summary>As in FFmpeg and VLC, the host may be empty or follow an <c>@</c>. A name is not looked up yet.</summary>
    /// <exception cref="InputException">It is not such a URL.</exception>
    public static (string Host, int Port) Parse(string url)
    {
        string[] parts = url.Split("://", 2)[^1].Split('?', 2);
        string authority = parts[0].Split('@')[^1].TrimEnd('/');
        int colon = authority.LastIndexOf(':');
        if (colon < 0 || !ushort.TryParse(authority.AsSpan(colon + 1), out ushort port) || port == 0)
        {
            throw new InputException($"{UrlSecrets.Redact(url)} needs a port from 1 to 65535, as in {url[..3]}://0.0.0.0:5004");
        }

        return parts.Length == 1
            ? (authority[..colon].Trim('[', ']'), port)
            : throw new InputException(
                $"{UrlSecrets.Redact(url)}: an input URL takes no options after '?'; the command's help lists the input options");
    }

    /// <summary>The senders before the <c>@</c>, with commas between them; null if there are none.</summary>
    /// <exception cref="InputException">The host is no multicast group.</exception>
    public static GroupSources? SourcesOf(string url) => url.Split("://", 2)[^1].Split('@') is [{ Length: > 0 } list, _, ..]
        ? IPAddress.TryParse(Parse(url).Host, out IPAddress? group) && UdpPort.IsMulticast(group)
            && list.Split(',').Select(source => source.Trim('[', ']')).ToList() is var sources
            && sources.TrueForAll(source => IPAddress.TryParse(source, out _))
                ? new GroupSources(sources, AreExcluded: false)
                : throw new InputException(
                    $"{UrlSecrets.Redact(url)}: SOURCE@GROUP takes an IP address and a multicast group; else use --source")
        : null;

    /// <exception cref="InputException">The host is unknown.</exception>
    public static IPAddress Resolve(string host)
    {
        if (host.Length == 0)
        {
            return IPAddress.Any;
        }

        try
        {
            return IPAddress.TryParse(host, out IPAddress? address)
                ? address
                : Dns.GetHostAddresses(host).OrderBy(found => found.AddressFamily).First();
        }
        catch (Exception error) when (error is SocketException or ArgumentException or InvalidOperationException)
        {
            throw new InputException($"Cannot find the host {PeerText.Printable(host)}", error);
        }
    }
}
