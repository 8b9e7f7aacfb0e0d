using System.Net;
using System.Net.NetworkInformation;
using StreamConceal.Cli.Usage;
using StreamConceal.Transport;
using StreamConceal.Transport.Sockets;

namespace StreamConceal.Cli.Impair;

/// <summary>An <c>rtp://</c> or <c>udp://</c> input or output. The first has a second port, for RTCP.</summary>
internal sealed record UdpEnd(IPEndPoint Media, bool HasRtcpPort)
{
    public int LastPort => Media.Port + (HasRtcpPort ? 1 : 0);

    /// <summary>Null if the text is no such URL.</summary>
    /// <exception cref="UsageException">It is one, but a wrong one.</exception>
    /// <exception cref="InputException">Its host is unknown.</exception>
    public static UdpEnd? From(string? url)
    {
        if (url is null || !UdpUrl.Matches(url))
        {
            return null;
        }

        (string host, int port) = Parse(url);
        bool isRtp = url.StartsWith("rtp", StringComparison.OrdinalIgnoreCase);
        return new UdpEnd(new IPEndPoint(UdpUrl.Resolve(host), port), isRtp && port < IPEndPoint.MaxPort);
    }

    /// <summary>Whether listening here would pick up what is sent to <paramref name="target"/>.</summary>
    public bool Hears(UdpEnd target) => Media.Port <= target.LastPort && target.Media.Port <= LastPort
        && (Media.Address.Equals(target.Media.Address)
            || (IsAny(Media.Address) && IsOurs(target.Media.Address))
            || (IsAny(target.Media.Address) && IPAddress.IsLoopback(Media.Address)));

    private static (string Host, int Port) Parse(string url)
    {
        try
        {
            return url.Contains('?')
                ? throw new UsageException($"{UrlSecrets.Redact(url)}: impair takes no options after '?'")
                : UdpUrl.Parse(url);
        }
        catch (InputException error)
        {
            throw new UsageException(error.Message);
        }
    }

    private static bool IsAny(IPAddress address) => address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    private static bool IsOurs(IPAddress address) =>
        IsAny(address) || IPAddress.IsLoopback(address) || UdpPort.IsMulticast(address)
        || IPGlobalProperties.GetIPGlobalProperties().GetUnicastAddresses().Any(own => own.Address.Equals(address));
}
