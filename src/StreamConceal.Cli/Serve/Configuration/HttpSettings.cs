using System.Net;
using Microsoft.Extensions.Configuration;
using StreamConceal.Pipeline.Configuration;
using StreamConceal.Pipeline.Options;
using StreamConceal.Transport;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>The <c>Http</c> section of the configuration.</summary>
internal sealed class HttpSettings
{
    public const string Section = "Http";

    /// <summary>Where to listen. Port 0 takes any free one.</summary>
    public IPEndPoint Url { get; private set; } = new(IPAddress.Loopback, 8470);

    public string? Token { get; private set; }

    public IList<string> AllowedHosts { get; } = [];

    /// <summary>How many clients may pull live MPEG-TS at once. Each costs a thread and a queue.</summary>
    public int MaxViewers { get; private set; } = 16;

    public bool IsLoopback => IPAddress.IsLoopback(Url.Address);

    public static HttpSettings Read(IConfigurationSection section, List<OptionError> errors)
    {
        HttpSettings http = new();
        foreach (IConfigurationSection entry in section.GetChildren())
        {
            switch (entry.Key.ToLowerInvariant())
            {
                case "url":
                    StreamOptionsReader.Apply([entry], errors, value => http.Url = ParseUrl(value));
                    break;
                case "token":
                    StreamOptionsReader.Apply([entry], errors, value => http.Token = ParseToken(value));
                    break;
                case "allowedhosts":
                    StreamOptionsReader.Apply(
                        StreamOptionsReader.ItemsOf(entry), errors, value => http.AllowedHosts.Add(ParseHost(value)));
                    break;
                case "maxviewers":
                    StreamOptionsReader.Apply([entry], errors, value => http.MaxViewers = ParseViewers(value));
                    break;
                default:
                    string[] keys = [nameof(Url), nameof(Token), nameof(AllowedHosts), nameof(MaxViewers)];
                    errors.Add(new OptionError(entry.Path, Spelling.UnknownKey(entry.Key, keys)));
                    break;
            }
        }

        if (!http.IsLoopback && string.IsNullOrEmpty(section[nameof(Token)]))
        {
            errors.Add(
                new($"{Section}:{nameof(Token)}", $"is needed, because {http.Url.Address} is not a loopback address"));
        }

        return http;
    }

    private static IPEndPoint ParseUrl(string text)
    {
        if (text.StartsWith("https:", StringComparison.OrdinalIgnoreCase))
        {
            throw new FormatException("https:// is not served; listen on http:// behind a proxy that ends TLS");
        }

        // ASP.NET Core's spellings of "every address".
        string plain =
            text.Replace("//*", "//0.0.0.0", StringComparison.Ordinal).Replace("//+", "//0.0.0.0", StringComparison.Ordinal);
        return Uri.TryCreate(plain, UriKind.Absolute, out Uri? url)
            && url is { Scheme: "http", PathAndQuery: "/", UserInfo: "" }
            && IPAddress.TryParse(url.Host == "localhost" ? "127.0.0.1" : url.Host, out IPAddress? address)
                ? new IPEndPoint(address, url.Port)
                : throw new FormatException($"'{Locations.Redact(text)}' is not of the form http://IP-ADDRESS:PORT");
    }

    // A token from a file or a Kubernetes secret often ends in a line break.
    private static string ParseToken(string text) =>
        text.Trim() is { Length: > 0 } token && token.All(letter => letter is > ' ' and <= '~')
            ? token
            : throw new FormatException("must be printable ASCII without spaces, as from 'openssl rand -hex 16'");

    private static string ParseHost(string text) => Uri.CheckHostName(text) != UriHostNameType.Unknown
        ? text
        : throw new FormatException($"'{text}' is not a host name without scheme, port or wildcard");

    private static int ParseViewers(string text) => Quantity.Integer(text) is >= 0 and <= 200 and int count
        ? count
        : throw new FormatException("must be between 0 and 200");
}
